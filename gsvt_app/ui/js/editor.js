import { ARROWS, clamp, element, randomId } from "../../lesson/js/dom.js";
import { Downloads } from "./downloads.js";
import { MARKUP } from "./editor-markup.js";
import { followPinch, wheelFactor } from "./gestures.js";
import { showBlob, showRepairs, showStrokes, showTiles } from "./layers.js";
import { Repairs } from "./repairs.js";
import { isAllKept, ownPhoto, readNote, writeNote } from "./tab-storage.js";
import { Viewport } from "./viewport.js";

// The history of strokes lives here and in the tab's storage, so that undo and redo never wait, and
// nothing is lost with the server. The server repairs each step.
class Editor {
  constructor(root, data) {
    this.note = data.photo ? "history" : `history of ${data.sample}`;
    Object.assign(this, { root, data, steps: [], cursor: 0, collected: [] }, readNote(this.note));
    this.find = (selector) => root.querySelector(selector);
    this.repairs = new Repairs(this);
    this.downloads = new Downloads(this);
    this.repairs.fetch("preview").then((blob) => showBlob(this.find(".preview"), blob), () => {});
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
    showTiles(this.find(".tiles"), this.data, this.view, this.repairs);
  }

  draw() {
    const { find, steps, cursor, collected, repairs } = this;
    showRepairs(find(".repairs"), repairs.layers, steps, cursor);
    const waiting = steps.slice(0, cursor).filter(({ id }) => !repairs.layers.has(id));
    showStrokes(find("svg"), [...waiting.flatMap(({ strokes }) => strokes), ...collected, ...(this.stroke ? [this.stroke] : [])]);
    const isBehind = repairs.firstMissing >= 0, isRefused = isBehind && steps[repairs.firstMissing] === repairs.refused;
    this.frame.ariaBusy = isBehind && !isRefused;
    const hint = steps.length || collected.length || this.stroke ? "" : "Paint over what should go";
    const warning = isAllKept() || !steps.length ? "" : "This browser cannot keep your work, so save it before you leave.";
    const status = (isBehind && repairs.status) || this.downloads.status || warning || hint;
    if (find(".status").textContent !== status) find(".status").textContent = status;
    find(".retry").hidden = !isRefused;
    find(".undo").disabled = !cursor && !collected.length;
    find(".redo").disabled = cursor === steps.length;
    find(".repair").hidden = !collected.length;
  }

  record(steps, cursor) {
    Object.assign(this, { steps, cursor });
    // The visitor may have closed this photograph, or opened another, a moment ago.
    if (this.data.photo === (ownPhoto()?.id ?? null)) writeNote(this.note, { steps, cursor, collected: this.collected });
    if (!this.downloads.isSaving) this.downloads.status = "";
    this.repairs.catchUp();
    this.draw();
  }

  repair() {
    const step = { id: randomId(), strokes: this.collected.splice(0), ...this.data.options };
    if (step.strokes.length) this.record([...this.steps.slice(0, this.cursor), step], this.cursor + 1);
  }

  undo() {
    this.record(this.steps, this.collected.pop() ? this.cursor : Math.max(this.cursor - 1, 0));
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
    if (stroke) this.record(this.steps, this.cursor);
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
    find(".retry").onclick = () => this.repairs.retry();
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

export default function ({ data, parentElement }) {
  let root = parentElement.querySelector(".root");
  const shown = root?.editor?.data, own = ownPhoto();
  // A new session offers a sample until the tab has sent its photograph again. Do not show that.
  if (own && data.photo !== own.id) {
    if (shown?.photo === own.id) return;
    root?.remove();
    parentElement.append(element("div", { className: "root waiting", role: "status", textContent: `Restoring ${own.name}…` }));
    return;
  }
  if (!shown || shown.photo !== data.photo || shown.sample !== data.sample) {
    root?.remove();
    parentElement.append((root = element("div", { className: "root", innerHTML: MARKUP })));
    root.classList.toggle("has-alpha", data.hasAlpha);
    root.editor = new Editor(root, data);
  }
  const editor = Object.assign(root.editor, { data });
  editor.repairs.catchUp();
  editor.draw();
  editor.watcher?.disconnect();
  const watcher = (editor.watcher = new ResizeObserver(() => requestAnimationFrame(() => editor.fill())));
  for (const part of [root, document.body, document.querySelector(".st-key-masthead")]) if (part) watcher.observe(part);
  return () => root.isConnected || watcher.disconnect();
}
