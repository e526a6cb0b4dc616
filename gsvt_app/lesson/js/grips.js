// Points and a pen on a chart, which move settings of the chart's figure.
import { ARROWS, clamp, element } from "./dom.js";
import { pixelOf, pointedAt, readerOf } from "./plotting.js";

const STRIDES = { PageUp: 10, PageDown: -10, Home: -Infinity, End: Infinity };

// Calls `move` for each position of a pointer that went down on `node`.
function followPointer(node, focus, { begin, move }) {
  node.onpointerdown = (event) => {
    if (event.button) return;
    event.preventDefault();
    node.setPointerCapture(event.pointerId);
    focus.focus({ preventScroll: true, focusVisible: false });
    begin(event);
  };
  node.onpointermove = (event) => {
    if (node.hasPointerCapture(event.pointerId)) move(event);
  };
}

// How many steps a key moves a slider, if it does.
const strideOf = ({ key }) => (key in ARROWS ? ARROWS[key][0] - ARROWS[key][1] : STRIDES[key]);

export class Grip {
  constructor(view, { label, moves }) {
    this.view = view;
    const isSlider = moves.length === 1;
    this.knob = element("div", { className: "knob", tabIndex: 0, role: isSlider ? "slider" : "application", title: `Drag ${label.toLowerCase()}` });
    this.line = element("div", { className: "grip", hidden: true });
    this.root = element("div", { className: `handle reads-${isSlider ? moves[0].reads : "both"}` }, this.line, this.knob);
    followPointer(this.root, this.knob, {
      begin: (event) => {
        // The axes may be redrawn for the new value, which must not change what the pointer means.
        [this.held, this.pointedAt] = [this.grip.moves, readerOf(view.plot, this.axes)];
        this.offsets = this.held.map((move) => this.valueOf(move) - this.read(move, event));
      },
      move: (event) => this.held.forEach((move, at) => this.set(move, this.read(move, event) + this.offsets[at])),
    });
    this.knob.onkeydown = (event) => {
      const way = ARROWS[event.key], strides = isSlider ? [strideOf(event)] : way && [way[0], -way[1]];
      if (!strides?.some(Boolean)) return;
      event.preventDefault();
      this.grip.moves.forEach((move, at) => this.set(move, this.valueOf(move) + strides[at] * move.span[2]));
    };
  }

  get axes() {
    return { xaxis: `x${this.grip.panel}`, yaxis: `y${this.grip.panel}` };
  }

  valueOf({ setting, value }) {
    return Number(this.view.figure.own[setting] ?? value);
  }

  read({ reads }, event) {
    const [x, y] = this.pointedAt(event);
    return { x, y, sum: x + y, degrees: (Math.atan2(y, x) * 180) / Math.PI }[reads];
  }

  set({ setting, reads, span: [low, high, step] }, value) {
    // An axis turned by half a circle is the same axis.
    const turned = reads === "degrees" && Number.isFinite(value) ? value - 180 * Math.round(value / 180) : value;
    this.view.figure.move(setting, Number(clamp(Math.round(turned / step) * step, low, high).toFixed(6)));
    this.place(this.grip);
  }

  // It keeps up with the pointer, also while the picture is still on its way.
  place(grip) {
    this.grip = grip;
    const [x, y] = ["x", "y"].map((side, at) => grip.moves.filter(({ reads }) => reads === side).map((move) => this.valueOf(move))[0] ?? grip.at[at]);
    const pixel = ([across, up]) => pixelOf(this.view.plot, { ...this.axes, x: [across], y: [up] }, 0);
    const [left, top] = pixel([x, y]), values = grip.moves.map((move) => this.valueOf(move));
    this.knob.style.translate = `${left}px ${top}px`;
    this.line.hidden = !grip.line_from;
    if (grip.line_from) {
      const [x0, y0] = pixel(grip.line_from);
      this.line.style.cssText = `width:${Math.hypot(left - x0, top - y0)}px;translate:${x0}px ${y0}px;rotate:${Math.atan2(top - y0, left - x0)}rad`;
    }
    if (values.length > 1) this.knob.ariaLabel = `${grip.label}, at ${values.join(" and ")}. The arrow keys move it.`;
    else Object.assign(this.knob, { ariaLabel: grip.label, ariaValueMin: grip.moves[0].span[0], ariaValueMax: grip.moves[0].span[1], ariaValueNow: values[0] });
  }
}

export class Pen {
  at = 0; // the point that the keyboard moves

  constructor(view, { label }) {
    this.view = view;
    this.nib = element("div", { className: "nib" });
    const ariaLabel = `${label}. Left and right choose a point, and up and down move it.`;
    this.root = element("div", { className: "pen", tabIndex: 0, role: "application", ariaLabel }, this.nib);
    followPointer(this.root, this.root, {
      begin: (event) => this.drawTo(this.locate(event), this.locate(event)),
      move: (event) => this.drawTo([this.at, this.heights[this.at]], this.locate(event)),
    });
    this.root.onkeydown = (event) => {
      const way = ARROWS[event.key];
      if (!way) return;
      event.preventDefault();
      this.at = clamp(this.at + way[0], 0, this.heights.length - 1);
      const point = [this.at, clamp(this.heights[this.at] - 2 * way[1], 0, this.pen.highest)];
      this.drawTo(point, point);
    };
  }

  get heights() {
    return this.view.figure.own[this.pen.setting]?.split("_").map(Number) ?? [...this.pen.heights];
  }

  locate(event) {
    const [x, y] = pointedAt(this.view.plot, {}, event), { heights, unit, highest, width } = this.pen, last = heights.length - 1;
    return [clamp(Math.round((x / width) * last), 0, last), clamp(Math.round(y / unit), 0, highest)];
  }

  // A quick stroke skips points, so those between its ends are set too.
  drawTo([from, low], [to, high]) {
    const { heights } = this;
    for (let at = Math.min(from, to); at <= Math.max(from, to); at++) {
      heights[at] = from === to ? high : Math.round(low + ((high - low) * (at - from)) / (to - from));
    }
    this.at = to;
    this.view.figure.move(this.pen.setting, heights.join("_"));
    this.place(this.pen);
  }

  place(pen) {
    this.pen = pen;
    const corners = { x: [0, pen.width], y: [pen.highest * pen.unit, 0] }, { heights, at } = this;
    const [[left, top], [right, bottom]] = [0, 1].map((corner) => pixelOf(this.view.plot, corners, corner));
    this.root.style.cssText = `left:${left}px;top:${top}px;width:${right - left}px;height:${bottom - top}px`;
    this.nib.style.cssText = `left:${(100 * at) / (heights.length - 1)}%;bottom:${(100 * heights[at]) / pen.highest}%`;
  }
}
