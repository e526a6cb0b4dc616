import { clamp, randomId } from "../../lesson/js/dom.js";
import { Canvas, mount } from "./canvas.js";
import { MARKER } from "./editor-markup.js";
import { showOverlay } from "./layers.js";
import { fitWindow, joinScene, look } from "./stage.js";

// The canvas beside a repair, on which a step only changes the mask. Once the server has a step, the
// page is told, and draws the whole mask again. Until then the step's strokes are sketched.
class Marker extends Canvas {
  action = ["mark", "Marking"];
  wheelScrolls = true;
  included = []; // the ids of the steps in the mask that is on show

  constructor(root, data) {
    super(root, data, MARKER, data.photo ? "mask" : "mask of a sample");
    this.resets = data.resets;
    root.classList.add("marking");
    this.view.slack = 0;
    this.find(".clear").onclick = () => this.clear();
    fitWindow(this.frame, data.size);
    this.link = { root, apply: (seen) => this.follow(seen) };
  }

  // Strokes lie under the inversion, so with it on, marking a pixel means erasing it.
  get isErasing() {
    return this.isOn(".eraser") !== this.data.inverted;
  }

  get unsettled() {
    return this.steps.slice(0, this.cursor).filter(({ id }) => !this.included.includes(id)).flatMap(({ strokes }) => strokes);
  }

  get isBusy() {
    return (this.included.at(-1) ?? "") !== this.lastStep;
  }

  get isClear() {
    return !this.cursor || Boolean(this.steps[this.cursor - 1].clears);
  }

  lift() {
    super.lift(false);
  }

  clear() {
    if (!this.isClear) this.push({ id: randomId(), strokes: [], clears: true });
  }

  draw() {
    this.find(".clear").disabled = this.isClear;
    super.draw();
  }

  changed() {
    const { mask, markedUntil, resets, inverted } = this.data;
    const wasReset = resets > this.resets;
    this.resets = resets;
    if (wasReset) {
      this.told = null;
      this.clear();
    }
    this.root.classList.toggle("inverted", inverted);
    showOverlay(this.find(".overlay"), mask).then(() => {
      if (mask !== this.data.mask) return;
      const ids = this.steps.map(({ id }) => id);
      this.included = ids.slice(0, ids.indexOf(markedUntil) + 1);
      this.draw();
    });
    super.changed();
    this.repairs.catchUp().then(() => this.tellPage());
  }

  tellPage() {
    const { url, markedUntil, report } = this.data, step = this.lastStep;
    if (this.repairs.firstMissing >= 0 || !this.root.isConnected) return;
    if (this.told ? this.told === url + step : markedUntil === step) return;
    this.told = url + step;
    report({ step, nonce: randomId() }); // Streamlit passes on only a value that has changed
  }

  // The pictures of one scene zoom and pan together.
  place() {
    super.place();
    const { scale, fittingScale, room } = this.view, [x, y] = this.view.locate(room.map((side) => side / 2));
    const seen = { zoom: clamp(Math.log2(scale / fittingScale), 0, 5), x: x / this.data.size[0], y: y / this.data.size[1] };
    if (!this.isFollowing && this.link.scene) look(this.link.scene, seen, this.link);
  }

  follow({ zoom, x, y }) {
    const { view } = this, [across, down] = view.room;
    this.isFollowing = true;
    view.zoomTo(view.fittingScale * 2 ** zoom);
    view.moveTo(across / 2 - x * view.width * view.scale, down / 2 - y * view.height * view.scale);
    this.isFollowing = false;
  }

  resized() {
    joinScene(this.link, this.data.size);
  }
}

export default function ({ data, parentElement, setStateValue }) {
  return mount(Marker, parentElement, { ...data, report: (value) => setStateValue("marked", value) });
}
