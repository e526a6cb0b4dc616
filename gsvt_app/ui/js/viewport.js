import { clamp } from "../../lesson/js/dom.js";

const CLOSEST = 32; // screen pixels for one of the picture's

// Where a picture lies in its frame.
export class Viewport {
  inset = () => 0; // the pixels at the foot that are left to a toolbar
  slack = 0.5; // the share of the frame by which a large picture may be pulled past its edge

  constructor(frame, [width, height], onChange) {
    Object.assign(this, { frame, width, height, onChange, scale: 1, x: 0, y: 0, fitted: true });
  }

  get room() {
    return [this.frame.clientWidth, Math.max(this.frame.clientHeight - this.inset(), 1)];
  }

  get fittingScale() {
    return Math.min(Math.max(this.room[0], 1) / this.width, this.room[1] / this.height, CLOSEST);
  }

  // In the frame's pixels.
  within({ clientX, clientY }) {
    const box = this.frame.getBoundingClientRect();
    return [clientX - box.left, clientY - box.top];
  }

  // In the picture's.
  locate([x, y]) {
    return [(x - this.x) / this.scale, (y - this.y) / this.scale];
  }

  zoomTo(scale, around = this.room.map((side) => side / 2)) {
    const [x, y] = this.locate(around), fitting = this.fittingScale;
    this.scale = clamp(scale, Math.min(fitting, 1), CLOSEST);
    this.fitted = this.scale === fitting;
    this.moveTo(around[0] - x * this.scale, around[1] - y * this.scale);
  }

  moveTo(x, y) {
    const place = (at, side, room) => (this.scale <= this.fittingScale ? (room - side) / 2 : clamp(at, room * (1 - this.slack) - side, room * this.slack));
    this.x = Math.round(place(x, this.width * this.scale, this.room[0]));
    this.y = Math.round(place(y, this.height * this.scale, this.room[1]));
    this.onChange();
  }

  moveBy(across, down) {
    this.moveTo(this.x + across, this.y + down);
  }

  fit() {
    this.zoomTo(this.fittingScale);
  }

  resized() {
    this.zoomTo(this.fitted ? this.fittingScale : this.scale);
  }
}
