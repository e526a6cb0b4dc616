// A Plotly chart that is redrawn in place.
import { ARROWS, button, clamp, element, isPointerDown, pause } from "./dom.js";
import { Grip, Pen } from "./grips.js";
import { patchTrace, unpatch } from "./patching.js";
import { coloursOf, dressed, loadPlotly, pointedAt, saveSlide } from "./plotting.js";

const MOVING = ["x", "y", "text", "customdata"]; // what can change without building the chart anew
const REST_MILLISECONDS = 250; // after the last patch, Plotly draws too, so that hovering is right

const without = (keys, trace) => Object.entries(trace).filter(([key]) => !keys.includes(key));
const hasFixedAxes = (layout) => Object.entries(layout).every(([key, axis]) => !/^[xy]axis/.test(key) || axis.range);

export class ChartView {
  // Outside a `figure`, it has no grips, and may `report` a chosen cell instead.
  constructor(figure) {
    this.figure = figure;
    this.plot = element("div", { className: "plot" });
    this.grips = element("div", { className: "handles" });
    this.root = element("div", { className: "chart part" }, element("div", { className: "sheet" }, this.plot, this.grips, this.toolbar()));
    this.resizing = new ResizeObserver(([{ contentRect }]) => {
      this.size = { width: Math.round(contentRect.width), height: Math.round(contentRect.height) };
      this.draw();
    });
    this.resizing.observe(this.plot);
    this.plot.onclick = (event) => this.part.cursor && this.placeCursor(event);
    this.plot.onkeydown = (event) => {
      // Returning false from here would cancel the key, and with it Tab.
      if (this.part.cursor) this.moveCursor(event);
    };
  }

  // Plotly's own click needs a hover first, which a finger does not give.
  placeCursor(event) {
    for (const map of this.part.traces.filter((trace) => trace?.type === "heatmap")) {
      const [column, row] = pointedAt(this.plot, map, event).map(Math.round);
      if (map.z[row]?.[column] !== undefined) this.report([map.meta, row, column]);
    }
  }

  // The arrows move within a heat map, and on into the next.
  moveCursor(event) {
    const way = ARROWS[event.key], maps = this.part.traces.filter((trace) => trace?.type === "heatmap");
    if (!way) return;
    event.preventDefault();
    const [name, row, column] = this.cursor, width = maps[0].z[0].length;
    const across = clamp(maps.findIndex((map) => map.meta === name) * width + column + way[0], 0, maps.length * width - 1);
    const map = maps[Math.floor(across / width)];
    this.report((this.cursor = [map.meta, clamp(row - way[1], 0, map.z.length - 1), across % width]));
  }

  update(part) {
    this.part = part;
    this.plot.role = part.cursor ? "application" : "img";
    this.plot.ariaLabel = part.alt + (part.cursor ? " The arrow keys choose a cell." : "");
    if (part.cursor) [this.plot.tabIndex, this.cursor] = [0, part.cursor];
    // On a projector it grows, but leaves room on the screen for its controls and its verdict.
    this.plot.style.height = part.scale > 1 ? `clamp(${0.85 * part.layout.height}px, ${part.layout.height / 7.3}vh, ${1.5 * part.layout.height}px)` : `${part.layout.height}px`;
    // An exercise may hold a setting still.
    const isFree = ({ setting }) => this.figure.spec.keys.includes(setting);
    const grips = (this.free = part.grips.filter(({ moves }) => moves.every(isFree))), pen = part.pen && isFree(part.pen);
    const handled = JSON.stringify([grips.map(({ label }) => label), pen]);
    if (handled !== this.handled) {
      this.handled = handled;
      this.points = grips.map((grip) => new Grip(this, grip));
      this.pen = pen ? new Pen(this, part.pen) : null;
      this.grips.replaceChildren(...[this.pen, ...this.points].filter(Boolean).map(({ root }) => root));
    }
    this.draw();
  }

  restyle(scale = this.part.scale) {
    this.colours = null;
    this.update({ ...this.part, scale });
  }

  // Requests made during a drawing are merged into one, so a slow machine skips frames.
  async draw() {
    this.wanted = Boolean(this.part);
    if (this.isDrawing) return;
    this.isDrawing = true;
    try {
      await loadPlotly().catch(() => {
        this.plot.textContent = "The chart library did not load. Reload the page.";
        this.wanted = false;
      });
      // On opening a page, the charts in sight are drawn first.
      if (!this.drawn && this.root.getBoundingClientRect().top > innerHeight) await pause(REST_MILLISECONDS);
      while (this.wanted && this.size?.width) {
        this.wanted = false;
        await this.drawOnce(this.part.traces);
      }
    } finally {
      this.isDrawing = false;
    }
  }

  async drawOnce(traces) {
    const before = this.drawn, colours = (this.colours ??= coloursOf(this.root)), { scale } = this.part, layout = { ...this.part.layout, ...this.size };
    const frame = JSON.stringify([layout, colours, scale, traces.map((trace) => without(MOVING, trace))]);
    const contents = traces.map((trace) => JSON.stringify(trace));
    const changed = [...traces.keys()].filter((index) => contents[index] !== before?.contents[index]);
    const isSameFrame = frame === before?.frame;
    if (isSameFrame && !changed.length) return this.placeHandles();
    this.drawn = { frame, contents, traces, colours };
    clearTimeout(this.resting);
    if (isSameFrame && hasFixedAxes(layout) && changed.every((index) => patchTrace(this.plot, traces[index], index))) {
      this.redrawAtRest();
    } else {
      if (!before) this.plot.replaceChildren();
      unpatch(this.plot);
      // A new revision makes Plotly draw every trace, also one that only a patch has changed.
      const figure = dressed(traces, { ...layout, datarevision: performance.now() }, colours, scale);
      await window.Plotly.react(this.plot, figure.data, figure.layout, { displayModeBar: false });
      this.plot.firstElementChild.ariaHidden = "true"; // a screen reader gets the finding, not the ticks
    }
    this.placeHandles();
    if (changed.length) this.root.dispatchEvent(new Event("drawn", { bubbles: true }));
  }

  redrawAtRest() {
    this.resting = setTimeout(() => {
      if (isPointerDown()) return this.redrawAtRest();
      this.drawn.frame = null;
      this.draw();
    }, REST_MILLISECONDS);
  }

  placeHandles() {
    this.pen?.place(this.part.pen);
    this.points.forEach((grip, index) => grip.place(this.free[index]));
  }

  toolbar() {
    const enlarge = () => (document.fullscreenElement ? document.exitFullscreen() : this.root.requestFullscreen());
    const save = (format) => () => saveSlide(this.part.traces, this.part.layout, this.part.name, format);
    return element("div", { className: "toolbar" },
      button("Slide as PNG", save("png"), { title: "A light 16:9 picture, for a slide" }),
      button("Slide as SVG", save("svg"), { title: "The same slide, as a drawing that stays sharp" }),
      ...(document.fullscreenEnabled ? [button("Full screen", enlarge)] : []),
    );
  }

  close() {
    this.wanted = false;
    clearTimeout(this.resting);
    this.resizing.disconnect();
    setTimeout(() => window.Plotly?.purge(this.plot), 10_000); // Plotly throws if it is still drawing
  }
}
