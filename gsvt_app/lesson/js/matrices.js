// Matrices as pictures, side by side. The cells of one can be painted, by pointer or keyboard.
import { ARROWS, clamp, element } from "./dom.js";

class MatrixPicture {
  at = [0, 0];

  constructor(view) {
    this.view = view;
    this.title = element("figcaption");
    this.image = element("img", { draggable: false, alt: "" });
    this.sketch = element("canvas");
    this.cursor = element("div", { className: "cursor" });
    this.sheet = element("div", { className: "matrix" }, this.image, this.sketch, this.cursor);
    this.note = element("small");
    this.root = element("figure", {}, this.title, this.sheet, this.note);

    this.sheet.onpointerdown = (event) => {
      if (event.button || !this.picture.paint) return;
      this.sheet.setPointerCapture(event.pointerId);
      this.begin(this.cellAt(event));
    };
    this.sheet.onpointermove = (event) => this.moveTo(this.cellAt(event));
    this.sheet.onpointerup = this.sheet.onpointercancel = () => this.finish();
    this.sheet.onpointerleave = this.sheet.onblur = () => view.point(null);
    this.sheet.onkeydown = (event) => {
      const way = ARROWS[event.key];
      if (!way && !["Enter", " "].includes(event.key)) return;
      event.preventDefault();
      if (!way || (event.shiftKey && !this.stroke)) this.begin(this.at);
      if (way) this.moveTo([this.at[0] + way[1], this.at[1] + way[0]]);
      else this.finish();
    };
    this.sheet.onkeyup = ({ key }) => {
      if (key === "Shift") this.finish();
    };
  }

  update(picture, shape) {
    Object.assign(this, { picture, shape });
    this.title.textContent = picture.title;
    this.note.textContent = picture.note;
    if (this.image.getAttribute("src") !== picture.url) this.image.src = picture.url;
    if (!this.stroke) [this.sketch.height, this.sketch.width] = picture.paint ? shape : [0, 0];
    this.sheet.style.aspectRatio = `${shape[1]} / ${shape[0]}`;
    this.sheet.classList.toggle("paintable", Boolean(picture.paint));
    this.sheet.classList.toggle("coarse", shape[1] <= 100);
    if (picture.paint) {
      const ariaLabel = `${picture.paint}. Arrow keys move, Space changes a cell, and Shift with an arrow paints.`;
      Object.assign(this.sheet, { tabIndex: 0, role: "application", ariaLabel });
    }
  }

  cellAt({ clientX, clientY }) {
    const box = this.sheet.getBoundingClientRect();
    return [(clientY - box.top) / box.height, (clientX - box.left) / box.width].map((share, axis) => Math.floor(share * this.shape[axis]));
  }

  begin(cell) {
    this.stroke = new Set();
    this.moveTo((this.at = cell));
  }

  moveTo(cell) {
    const from = this.at, to = (this.at = cell.map((place, axis) => clamp(place, 0, this.shape[axis] - 1)));
    this.view.point(to);
    if (!this.stroke) return;
    const pen = this.sketch.getContext("2d"), steps = Math.max(...to.map((place, axis) => Math.abs(place - from[axis])), 1);
    for (let step = 0; step <= steps; step++) {
      const [row, column] = from.map((place, axis) => Math.round(place + ((to[axis] - place) * step) / steps));
      this.stroke.add(row * this.shape[1] + column);
      pen.fillRect(column, row, 1, 1);
    }
  }

  finish() {
    if (this.stroke) this.view.figure.paint([...this.stroke]);
    this.stroke = null;
  }

  point(cell) {
    const { values, note } = this.picture, [rows, columns] = this.shape;
    const value = cell && values?.[cell[0] * columns + cell[1]];
    this.cursor.style.cssText = cell && values
      ? `display:block;top:${(100 * cell[0]) / rows}%;left:${(100 * cell[1]) / columns}%;width:${100 / columns}%;height:${100 / rows}%`
      : "";
    this.note.textContent = cell && values ? `row ${cell[0] + 1}, column ${cell[1] + 1}: ${value?.toFixed(2) ?? "a hole"}` : note;
  }
}

export class MatricesView {
  root = element("div", { className: "matrices part", role: "group" });
  pictures = [];

  constructor(figure) {
    this.figure = figure;
  }

  update({ pictures, shape, alt, side, columns }) {
    while (this.pictures.length < pictures.length) this.pictures.push(new MatrixPicture(this));
    if (this.root.children.length !== pictures.length) {
      this.pictures.length = pictures.length;
      this.root.replaceChildren(...this.pictures.map((picture) => picture.root));
    }
    this.root.ariaLabel = alt;
    this.root.style.cssText = `--count:${columns};--side:${side}px`;
    pictures.forEach((picture, index) => this.pictures[index].update(picture, shape));
  }

  point(cell) {
    for (const picture of this.pictures) picture.point(cell);
  }
}
