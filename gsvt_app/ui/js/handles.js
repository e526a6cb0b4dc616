// A line or a point on a chart that can be taken hold of. It moves the chart's scrubber.
import { element } from "./dom.js";
import { followPointer, strideOf } from "./grips.js";
import { pixelOf, pointedAt } from "./plotting.js";

export class Handle {
  constructor(plot, scrubber, { label, reads }) {
    Object.assign(this, { plot, scrubber, reads });
    this.grip = element("div", { className: "grip" });
    this.knob = element("div", { className: "knob", role: "slider", tabIndex: 0, ariaLabel: label, title: `Drag ${label.toLowerCase()}` });
    this.root = element("div", { className: `handle reads-${reads}` }, this.grip, this.knob);

    followPointer(this.root, this.knob, {
      begin: (event) => (this.offset = scrubber.pause().value - this.valueAt(event)),
      move: (event) => scrubber.moveTo(scrubber.nearest(this.valueAt(event) + this.offset)),
      end: () => scrubber.rest(),
    });
    this.knob.onkeydown = (event) => {
      const stride = strideOf(event);
      if (!stride) return;
      event.preventDefault();
      scrubber.pause().moveTo(scrubber.index + stride).rest();
    };
  }

  valueAt(event) {
    const [x, y] = pointedAt(this.plot, this.trace, event);
    return { x, y, sum: x + y }[this.reads];
  }

  place(trace, along) {
    this.trace = trace;
    const [x0, y0] = pixelOf(this.plot, trace, 0), [x1, y1] = pixelOf(this.plot, trace, -1);
    const { values } = this.scrubber.slider, isLine = trace.mode === "lines";
    const share = isLine ? along : 1;
    this.knob.style.translate = `${x0 + share * (x1 - x0)}px ${y0 + share * (y1 - y0)}px`;
    this.grip.style.cssText = isLine
      ? `width:${Math.hypot(x1 - x0, y1 - y0)}px;translate:${x0}px ${y0}px;rotate:${Math.atan2(y1 - y0, x1 - x0)}rad`
      : "display:none";
    Object.assign(this.knob, {
      ariaValueMin: values[0], ariaValueMax: values.at(-1), ariaValueNow: this.scrubber.range.ariaValueText,
    });
  }
}
