// The slider under a chart. It steps through frames that the server computed.
import { clamp, element } from "./dom.js";

const FRAME_MILLISECONDS = 70, REST_MILLISECONDS = 250;

export class Scrubber {
  constructor(onMove, onRest) {
    Object.assign(this, { onMove, onRest });
    this.button = element("button", { className: "primary", textContent: "Play" });
    this.marks = element("span", { className: "marks" });
    this.range = element("input", { type: "range", min: 0 });
    this.readout = element("output", { ariaHidden: "true" });
    this.root = element("div", { className: "scrubber", hidden: true }, this.button, this.marks, this.range, this.readout);
    this.range.oninput = () => this.pause().moveTo(this.range.valueAsNumber);
    this.range.onchange = () => this.rest();
    this.button.onclick = () => (this.timer ? this.pause().rest() : this.play());
  }

  fit(slider) {
    const previous = this.slider;
    this.slider = slider;
    this.root.hidden = !slider;
    if (!slider) return;
    // A reply that only repeats an earlier report must not pull the slider from the visitor's hand.
    const moved = !slider.echo && slider.start !== previous?.start;
    if (moved || slider.resets !== previous?.resets) this.pause().value = slider.start;
    this.range.ariaLabel = slider.name;
    this.range.max = slider.values.length - 1;
    const labels = Object.keys(slider.marks);
    if (this.marks.textContent !== labels.join("")) {
      this.marks.replaceChildren(...labels.map((textContent) => element("button", { textContent })));
    }
    for (const button of this.marks.children) {
      button.onclick = () => this.pause().moveTo(this.nearest(slider.marks[button.textContent])).rest();
    }
    this.showPosition(this.nearest(this.value));
  }

  nearest(value) {
    const distances = this.slider.values.map((each) => Math.abs(each - value));
    return distances.indexOf(Math.min(...distances));
  }

  showPosition(index) {
    const { values } = this.slider;
    this.range.value = this.index = clamp(index, 0, values.length - 1);
    this.value = values[this.index];
    this.showValue(this.value);
  }

  showValue(value) {
    this.range.ariaValueText = value.toFixed(this.slider.digits);
    this.readout.value = `${this.slider.name} = ${this.range.ariaValueText}`;
  }

  moveTo(index) {
    clearTimeout(this.resting);
    this.showPosition(index);
    this.onMove();
    return this;
  }

  rest() {
    clearTimeout(this.resting);
    this.resting = setTimeout(() => this.onRest(Number(this.range.ariaValueText)), REST_MILLISECONDS);
  }

  play() {
    const atEnd = () => this.index >= Number(this.range.max);
    if (atEnd()) this.moveTo(0);
    this.button.textContent = "Pause";
    this.timer = setInterval(() => (atEnd() ? this.pause().rest() : this.moveTo(this.index + 1)), FRAME_MILLISECONDS);
  }

  pause() {
    this.timer = clearInterval(this.timer);
    this.button.textContent = "Play";
    return this;
  }

  close() {
    clearTimeout(this.pause().resting);
  }
}
