// A slider for one setting, with Play. For the steps of a run it also has Step and Rewind.
import { button, clamp, element } from "./dom.js";

const SWEEP_MILLISECONDS = 50, SLOW_MILLISECONDS = 600, RUN_MILLISECONDS = 110; // between pictures

export class PlayerView {
  constructor(figure) {
    this.figure = figure;
    this.button = button("Play", () => (this.isPlaying ? this.pause().moveTo(this.value) : this.play()), { className: "primary" });
    this.marks = element("span", { className: "marks" });
    this.range = element("input", { type: "range" });
    this.range.oninput = () => this.pause().moveTo(this.range.valueAsNumber);
    this.readout = element("span", { className: "value", ariaHidden: "true" });
    this.root = element("div", { className: "scrubber" }, this.button, this.marks, this.range, this.readout);
  }

  get value() {
    return Math.min(this.figure.own[this.part.setting] ?? this.part.value, this.part.span[1]);
  }

  update(part) {
    this.part = part;
    const [min, max, step] = part.span;
    // The span may follow the value, which must not pull the slider from under the pointer.
    if (!this.range.matches(":active")) Object.assign(this.range, { min, max, step });
    Object.assign(this.range, { value: this.value, ariaLabel: part.name });
    this.readout.textContent = this.range.ariaValueText = part.label;
    const places = "end" in part ? { Step: () => (this.value < part.last ? this.value + 1 : 1), Rewind: () => 0 } : part.marks;
    const labels = Object.keys(places);
    if (this.marks.textContent !== labels.join("")) this.marks.replaceChildren(...labels.map((label) => button(label)));
    for (const each of this.marks.children) {
      const place = places[each.textContent];
      each.onclick = () => this.pause().moveTo(place.call?.() ?? place);
    }
  }

  moveTo(wanted) {
    const { setting, span: [low, high], end } = this.part, value = Number(clamp(wanted, low, high).toFixed(6));
    this.range.value = value;
    this.figure.move(setting, value < high ? value : (end ?? high), this.isPlaying);
  }

  // A run is played slowly at first, where most happens.
  next() {
    const { slow, stride, span: [, , step] } = this.part, { value } = this;
    if (!("end" in this.part)) return [step * Math.round(value / step + 1), SWEEP_MILLISECONDS];
    if (value < slow) return [value + 1, SLOW_MILLISECONDS];
    return [value - (value % stride) + stride * Math.max(Math.ceil(value / (25 * stride)), 1), RUN_MILLISECONDS];
  }

  play() {
    const [low, high] = this.part.span;
    [this.isPlaying, this.button.textContent] = [true, "Pause"];
    if (this.value >= high) this.moveTo(low);
    this.timer = setTimeout(() => {
      const [value] = this.next();
      if (value >= high) return this.pause().moveTo(value);
      this.moveTo(value);
      this.play();
    }, this.next()[1]);
  }

  pause() {
    clearTimeout(this.timer);
    [this.isPlaying, this.button.textContent] = [false, "Play"];
    return this;
  }

  close() {
    this.pause();
  }
}
