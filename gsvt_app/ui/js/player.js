// Play, Step and Rewind for a scene that the server draws one step at a time.
import { clamp, element } from "./dom.js";
import { component } from "./live.js";

class PlayerView {
  constructor() {
    const button = (textContent, onclick, more) => element("button", { textContent, onclick, ...more });
    this.button = button("Play", () => (this.timer ? this.pause().rest() : this.play()), { className: "primary" });
    this.range = element("input", { type: "range", min: 0, ariaLabel: "Step" });
    this.range.oninput = () => this.pause().moveTo(this.range.valueAsNumber).rest();
    this.readout = element("output");
    const step = button("Step", () => this.pause().moveTo(this.step < this.part.last ? this.step + 1 : 1).rest());
    const reset = button("Rewind", () => this.pause().moveTo(0).rest());
    this.root = element("div", { className: "scrubber part" }, this.button, step, reset, this.range, this.readout);
  }

  update(part) {
    const before = this.part;
    this.part = part;
    this.range.max = part.last;
    this.readout.value = this.range.ariaValueText = part.label;
    if (part.live.resets !== before?.live.resets) this.pause();
    if (!part.moving) this.range.value = this.step = part.step;
  }

  moveTo(step) {
    this.range.value = this.step = clamp(step, 0, this.part.last);
    this.scene.move(this.part.setting, this.step < this.part.last ? this.step : this.part.end);
    return this;
  }

  rest() {
    this.scene.reportSoon(this);
  }

  // Slowly at first, where most happens.
  play() {
    if (this.step >= this.part.last) this.moveTo(0);
    this.button.textContent = "Pause";
    const { slow, stride } = this.part;
    this.timer = setTimeout(() => {
      this.moveTo(this.step + (this.step < slow ? 1 : stride * Math.ceil(this.step / (25 * stride)) - (this.step % stride)));
      if (this.step < this.part.last) this.play();
      else this.pause().rest();
    }, this.step < slow ? 600 : 110);
  }

  pause() {
    this.timer = clearTimeout(this.timer);
    this.button.textContent = "Play";
    return this;
  }

  close() {
    this.pause();
  }
}

export default component(PlayerView);
