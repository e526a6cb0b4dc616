import { ARROWS, clamp, element, randomId } from "../../lesson/js/dom.js";
import { followPinch, wheelFactor } from "./gestures.js";
import { showBlob, showStrokes, showTiles } from "./layers.js";
import { Repairs } from "./repairs.js";
import { ownPhoto, readNote, writeNote } from "./tab-storage.js";
import { Viewport } from "./viewport.js";

const FINEST_DETAIL = 0.1; // of the brush's width. Points closer together only slow the server

// A picture to zoom and to paint on. The history of steps lives here and in the tab's storage, so that
// undo and redo never wait, and nothing is lost with the server. A subclass gives:
//   action      the request that carries out a step, and the word for it
//   unsettled   the strokes whose effect is not yet on show
//   isErasing, isBusy, and if it has them isCollecting and status
export class Canvas {
  constructor(root, data, markup, note) {
    if ((readNote(note)?.sample ?? data.sample) !== data.sample) writeNote(note, null); // samples may share a note
    Object.assign(this, { root, data, note, steps: [], cursor: 0, collected: [], search: null }, readNote(note));
    root.innerHTML = markup;
    root.classList.toggle("has-alpha", data.hasAlpha);
    this.find = (selector) => root.querySelector(selector);
    this.repairs = new Repairs(this);
    this.repairs.fetch("preview").then((blob) => showBlob(this.find(".preview"), blob), () => {});
    const [width, height] = data.size, size = this.find(".size");
    this.frame = this.find(".frame");
    this.at = [width / 2, height / 2];
    this.view = new Viewport(this.frame, data.size, () => this.place());
    this.find(".sheet").style.cssText = `width:${width}px;height:${height}px`;
    size.max = Math.log2(Math.max(Math.max(width, height) / 5, 8));
    size.value = Math.log2(Math.max(Math.max(width, height) / 40, 1));
    this.wireTools();
    this.wirePointer();
    this.wireKeys();
  }

  // The id of the last step that is not undone.
  get lastStep() {
    return this.steps[this.cursor - 1]?.id ?? "";
  }

  get brush() {
    return Math.round(2 ** this.find(".size").value);
  }

  isOn(tool) {
    return this.find(tool).ariaPressed === "true";
  }

  resized() {
    this.view.resized();
  }

  place() {
    const { x, y, scale } = this.view, sheet = this.find(".sheet");
    sheet.style.transform = `translate(${x}px, ${y}px) scale(${scale})`;
    sheet.classList.toggle("enlarged", scale > 2.5);
    this.find(".zoom").textContent = `${Math.round(100 * scale)}%`;
    this.placeBrush();
    showTiles(this.find(".tiles"), this.data, this.view, this.repairs);
  }

  placeBrush() {
    const { x, y, scale } = this.view;
    this.find(".ring").style.cssText = `width:${this.brush * scale}px;left:${x + this.at[0] * scale}px;top:${y + this.at[1] * scale}px`;
    this.find("output").value = `${this.brush} px`;
  }

  draw() {
    const { find, steps, cursor, collected, repairs, search } = this;
    showStrokes(find("svg"), [...this.unsettled, ...(this.stroke ? [this.stroke] : [])]);
    const isBehind = repairs.firstMissing >= 0, isRefused = isBehind && steps[repairs.firstMissing] === repairs.refused;
    this.frame.ariaBusy = (isBehind || this.isBusy) && !isRefused;
    const status = (isBehind && repairs.status) || (this.status ?? "");
    if (find(".status").textContent !== status) find(".status").textContent = status;
    find(".retry").hidden = !isRefused;
    find(".undo").disabled = !collected.length && (!cursor || Boolean(search));
    find(".redo").disabled = cursor === steps.length || Boolean(search);
  }

  // After a change to the history, or to what the page says.
  changed() {
    this.repairs.catchUp();
    this.draw();
  }

  record(steps = this.steps, cursor = this.cursor) {
    const { data, collected, search } = Object.assign(this, { steps, cursor });
    // The visitor may have closed this photograph, or opened another, a moment ago.
    if (!data.photo || data.photo === ownPhoto()?.id) writeNote(this.note, { sample: data.sample, steps, cursor, collected, search });
    this.changed();
  }

  push(step) {
    this.record([...this.steps.slice(0, this.cursor), step], this.cursor + 1);
  }

  // Makes one step of the collected strokes, and of any search for dust.
  commit() {
    const step = { id: randomId(), strokes: this.collected.splice(0), search: this.search, ...this.data.options };
    this.search = null;
    if (step.strokes.length || step.search) this.push(step);
  }

  undo() {
    if (!this.find(".undo").disabled) this.record(this.steps, this.collected.pop() ? this.cursor : this.cursor - 1);
  }

  redo() {
    if (!this.find(".redo").disabled) this.record(this.steps, this.cursor + 1);
  }

  moveBrush(at, painting) {
    this.at = at.map((value) => Math.round(value * 100) / 100);
    if (painting) {
      const { points, width } = (this.stroke ??= { width: this.brush, erase: this.isErasing, points: [] });
      const isNear = points.length > 1 && points.at(-2).every((value, axis) => Math.abs(value - this.at[axis]) < FINEST_DETAIL * width);
      points.splice(points.length - isNear, 1, this.at);
      this.draw();
    }
    this.placeBrush();
  }

  lift(more) {
    const stroke = this.stroke;
    const reaches = (axis) => stroke.points.some((at) => at[axis] > -stroke.width / 2) && stroke.points.some((at) => at[axis] < this.data.size[axis] + stroke.width / 2);
    this.stroke = null;
    if (stroke && reaches(0) && reaches(1)) this.collected.push(stroke);
    if (!more && !this.isCollecting) this.commit();
    if (stroke) this.record();
  }

  showOriginal(shown) {
    this.root.classList.toggle("untouched", shown);
  }

  wireTools() {
    const { find, view } = this, original = find(".original");
    find(".size").oninput = () => this.placeBrush();
    find(".undo").onclick = () => this.undo();
    find(".redo").onclick = () => this.redo();
    find(".retry").onclick = () => this.repairs.retry();
    find(".zoom").onclick = () => (view.fitted ? view.zoomTo(view.scale < 1 ? 1 : 3 * view.scale) : view.fit());
    for (const tool of this.root.querySelectorAll(".toggle")) tool.onclick = () => (tool.ariaPressed = tool.ariaPressed !== "true");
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
      const isAtRest = event.deltaY > 0 && view.scale <= view.fittingScale && performance.now() > (this.zoomedAt ?? 0) + 600;
      if (!event.ctrlKey && (this.wheelScrolls || isAtRest)) return; // the page scrolls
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
  }

  wireKeys() {
    const { root, view, find } = this;
    const resize = (by) => {
      const width = this.brush + by * Math.max(Math.round(this.brush / 6), 1);
      find(".size").value = Math.log2(Math.max(width, 1));
      this.placeBrush();
    };
    this.keys = {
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
      } else if (key in this.keys && (key === "escape" || !event.target.matches("select"))) this.keys[key]();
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

// Shows a canvas of this kind, and keeps it for as long as its picture is the same. It follows the size
// of the `surroundings` too. Returns the function that Streamlit calls to clean up.
export function mount(Kind, parentElement, data, surroundings = []) {
  let root = parentElement.querySelector(".root");
  const shown = root?.editor?.data;
  if (!shown || shown.photo !== data.photo || shown.sample !== data.sample) {
    root?.remove();
    parentElement.append((root = element("div", { className: "root" })));
    root.editor = new Kind(root, data);
  }
  const editor = Object.assign(root.editor, { data });
  editor.changed();
  editor.watcher?.disconnect();
  const watcher = (editor.watcher = new ResizeObserver(() => requestAnimationFrame(() => editor.resized())));
  for (const part of [root, ...surroundings]) if (part) watcher.observe(part);
  return () => root.isConnected || watcher.disconnect();
}
