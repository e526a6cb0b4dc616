import { ARROWS, clamp, element } from "./dom.js";
import { MARKUP } from "./editor-markup.js";
import { followPinch, wheelFactor } from "./gestures.js";
import { showRepairs, showStrokes, showTiles } from "./layers.js";
import { Viewport } from "./viewport.js";

// The history of strokes lives here, so that undo and redo never wait. The server repairs each step.
class Editor {
  constructor(root, data) {
    Object.assign(this, { root, data, steps: data.steps, cursor: data.cursor, collected: [] });
    this.find = (selector) => root.querySelector(selector);
    const [width, height] = data.size, size = this.find(".size");
    this.frame = this.find(".frame");
    this.at = [width / 2, height / 2];
    this.view = new Viewport(this.frame, data.size, () => this.find(".tools").offsetHeight, () => this.place());
    this.find(".sheet").style.cssText = `width:${width}px;height:${height}px`;
    size.max = Math.log2(Math.max(Math.max(width, height) / 5, 8));
    size.value = Math.log2(Math.max(Math.max(width, height) / 40, 1));
    this.wireTools();
    this.wirePointer();
    this.wireKeys();
  }

  get brush() {
    return Math.round(2 ** this.find(".size").value);
  }

  isOn(tool) {
    return this.find(tool).ariaPressed === "true";
  }

  // From its own top to the foot of the first screen.
  fill() {
    const top = this.root.getBoundingClientRect().top + (document.querySelector("[data-testid=stMain]")?.scrollTop ?? 0);
    this.root.style.height = `${Math.max(innerHeight - top - 8, 320)}px`;
    this.view.resized();
  }

  place() {
    const { x, y, scale } = this.view, sheet = this.find(".sheet");
    sheet.style.transform = `translate(${x}px, ${y}px) scale(${scale})`;
    sheet.classList.toggle("enlarged", scale > 2.5);
    this.find(".zoom").textContent = `${Math.round(100 * scale)}%`;
    this.find(".ring").style.cssText = `width:${this.brush * scale}px;left:${x + this.at[0] * scale}px;top:${y + this.at[1] * scale}px`;
    this.find("output").value = `${this.brush} px`;
    showTiles(this.find(".tiles"), this.data, this.view);
  }

  draw() {
    const { find, data, steps, cursor, collected } = this;
    const loaded = showRepairs(find(".repairs"), data, steps, cursor, () => this.draw());
    const waiting = steps.slice(0, cursor).filter(({ id }) => !loaded.includes(id));
    showStrokes(find("svg"), [...waiting.flatMap(({ strokes }) => strokes), ...collected, ...(this.stroke ? [this.stroke] : [])]);
    this.frame.ariaBusy = waiting.length > 0;
    const hint = steps.length || collected.length || this.stroke ? "" : "Paint over what should go";
    find(".status").textContent = waiting.length ? data.status || "Repairing…" : hint;
    find(".undo").disabled = !cursor && !collected.length;
    find(".redo").disabled = cursor === steps.length;
    find(".repair").hidden = !collected.length;
    this.offerFiles(waiting.length ? null : (steps[cursor - 1]?.id ?? ""));
  }

  // `step` is null while the picture is not ready.
  offerFiles(step) {
    const { url, name, savings } = this.data;
    if (this.offered === step) return;
    this.offered = step;
    const link = (anchor, textContent, file, download) => {
      if (step === null) anchor.removeAttribute("href");
      return Object.assign(anchor, { textContent, download }, step === null ? {} : { href: `${url}${file}?step=${step}` });
    };
    const files = savings.map(([label, suffix, cost]) => [label, `result${suffix}`, `${name}-repaired${suffix}`, cost]);
    link(this.find(".save"), `Save ${files[0][0].replace("Lossless ", "")}`, files[0][1], files[0][2]).title = files[0][3];
    files.push(["Mask", "mask.png", `${name}-mask.png`, "White where you painted."]);
    this.find(".formats .panel").replaceChildren(...files.map((file) => element("p", {}, link(element("a"), ...file), file[3])));
  }

  record(steps, cursor) {
    Object.assign(this, { steps, cursor });
    this.send("history", { steps, cursor });
    this.draw();
  }

  repair() {
    const strokes = this.collected.splice(0), id = Math.random().toString(36).slice(2);
    if (strokes.length) this.record([...this.steps.slice(0, this.cursor), { id, strokes }], this.cursor + 1);
  }

  undo() {
    if (this.collected.pop()) this.draw();
    else this.record(this.steps, Math.max(this.cursor - 1, 0));
  }

  redo() {
    this.record(this.steps, Math.min(this.cursor + 1, this.steps.length));
  }

  moveBrush(at, painting) {
    this.at = at.map((value) => Math.round(value * 100) / 100);
    if (painting) {
      (this.stroke ??= { width: this.brush, points: [] }).points.push(this.at);
      this.draw();
    }
    this.place();
  }

  lift(more) {
    const stroke = this.stroke;
    const reaches = (axis) => stroke.points.some((at) => at[axis] > -stroke.width / 2) && stroke.points.some((at) => at[axis] < this.data.size[axis] + stroke.width / 2);
    this.stroke = null;
    if (stroke && reaches(0) && reaches(1)) this.collected.push(stroke);
    if (!more && !this.isOn(".collect")) this.repair();
    this.draw();
  }

  showOriginal(shown) {
    this.root.classList.toggle("untouched", shown);
  }

  wireTools() {
    const { find, view } = this, original = find(".original");
    find(".size").oninput = () => this.place();
    find(".undo").onclick = () => this.undo();
    find(".redo").onclick = () => this.redo();
    find(".repair").onclick = () => this.repair();
    find(".zoom").onclick = () => (view.fitted ? view.zoomTo(1) : view.fit());
    for (const tool of [".collect", ".pan"]) find(tool).onclick = () => (find(tool).ariaPressed = !this.isOn(tool));
    original.onpointerdown = () => this.showOriginal(true);
    original.onkeydown = ({ key }) => this.showOriginal(key === " " || key === "Enter");
    original.onpointerup = original.onpointerleave = original.onkeyup = original.onblur = () => this.showOriginal(false);
    original.oncontextmenu = (event) => event.preventDefault();
  }

  wirePointer() {
    const { frame, view } = this;
    followPinch(frame, () => {
      this.stroke = this.grip = null;
      this.draw();
    }, (factor, centre, shift) => {
      view.moveBy(...shift);
      view.zoomTo(view.scale * factor, view.within(centre));
    });
    frame.onwheel = (event) => {
      if (!event.ctrlKey && event.deltaY > 0 && view.scale <= view.fittingScale && performance.now() > (this.zoomedAt ?? 0) + 600) return; // the page scrolls
      event.preventDefault();
      this.zoomedAt = performance.now();
      view.zoomTo(Math.max(view.scale * wheelFactor(event), Math.min(view.fittingScale, view.scale)), view.within(event));
    };
    frame.onpointerdown = (event) => {
      if (event.button > 1) return;
      frame.setPointerCapture(event.pointerId);
      for (const panel of this.root.querySelectorAll("details")) panel.open = false;
      if (event.button || this.spaceHeld || this.isOn(".pan")) this.grip = event;
      else this.moveBrush(view.locate(view.within(event)), true);
    };
    frame.onpointermove = (event) => {
      if (this.grip) view.moveBy(event.clientX - this.grip.clientX, event.clientY - this.grip.clientY);
      this.grip &&= event;
      this.moveBrush(view.locate(view.within(event)), this.stroke);
    };
    frame.onpointerup = frame.onpointercancel = (event) => {
      this.grip = null;
      if (this.stroke) this.lift(event.shiftKey);
    };
    // So that the keys work without a first click, which would paint.
    frame.onpointerenter = () => document.activeElement?.matches("input:not([aria-expanded=false]), textarea") || frame.focus({ preventScroll: true });
  }

  wireKeys() {
    const { root, view, find } = this;
    const resize = (by) => {
      const width = this.brush + by * Math.max(Math.round(this.brush / 6), 1);
      find(".size").value = Math.log2(Math.max(width, 1));
      this.place();
    };
    const plain = {
      "[": () => resize(-1),
      "]": () => resize(1),
      "+": () => view.zoomTo(view.scale * 1.5),
      "=": () => view.zoomTo(view.scale * 1.5),
      "-": () => view.zoomTo(view.scale / 1.5),
      0: () => view.fit(),
      1: () => view.zoomTo(1),
      o: () => this.showOriginal(true),
    };
    root.onkeydown = (event) => {
      const key = event.key.toLowerCase(), way = ARROWS[event.key], onPicture = event.target === this.frame;
      if ((event.ctrlKey || event.metaKey) && !event.altKey) { // AltGr, which types brackets, is Ctrl + Alt
        if (key === "y" || (key === "z" && event.shiftKey)) this.redo();
        else if (key === "z") this.undo();
        else return;
      } else if (key in plain) plain[key]();
      else if (key === " " && onPicture) this.spaceHeld = true;
      else if (way && onPicture) {
        if (event.shiftKey && !this.stroke) this.moveBrush(this.at, true);
        this.moveBrush(this.at.map((at, axis) => clamp(at + (way[axis] * 10) / view.scale, 0, this.data.size[axis])), event.shiftKey);
      } else return;
      event.preventDefault();
    };
    root.onkeyup = ({ key }) => {
      if (key.toLowerCase() === "o") this.showOriginal(false);
      if (key === " ") this.spaceHeld = false;
      if (key === "Shift") this.lift(false);
    };
    this.frame.onblur = () => this.showOriginal((this.spaceHeld = false));
  }
}

export default function ({ data, parentElement, setStateValue }) {
  let root = parentElement.querySelector(".root");
  if (root?.editor.data.url !== data.url) {
    root?.remove();
    parentElement.append((root = element("div", { className: "root", innerHTML: MARKUP })));
    root.classList.toggle("has-alpha", data.hasAlpha);
    root.editor = new Editor(root, data);
    root.querySelector(".preview").src = data.picture;
  }
  const editor = Object.assign(root.editor, { data, send: setStateValue });
  editor.draw();
  editor.watcher?.disconnect();
  const watcher = (editor.watcher = new ResizeObserver(() => requestAnimationFrame(() => editor.fill())));
  for (const part of [root, document.body, document.querySelector(".st-key-masthead")]) if (part) watcher.observe(part);
  return () => root.isConnected || watcher.disconnect();
}
