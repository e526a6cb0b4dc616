// Plotly itself: loading it, and dressing a figure for the page, a projector or a slide.
import { element, pictureUrl } from "./dom.js";

const SLIDE = { width: 1280, height: 720, scale: 1.5 };
// A saved picture cannot use the page's own font.
const SLIDE_COLOURS = { font: "Arial, sans-serif", text: "#1A2230", background: "#FFFFFF", faint: "#D5D9DF" };
const THIN = 5; // a wider line is a band, and is not thickened
let loading = null;

export function loadPlotly() {
  if (window.Plotly) return Promise.resolve();
  loading ??= new Promise((onload, onerror) => {
    document.head.append(element("script", { src: new URL("plotly.min.js", import.meta.url), onload, onerror }));
  });
  return loading.catch((error) => {
    loading = null;
    throw error;
  });
}

export function coloursOf(node) {
  const style = getComputedStyle(node), token = (name) => style.getPropertyValue(`--st-${name}`).trim();
  return { font: token("font"), text: token("text-color"), background: token("background-color"), faint: token("border-color") };
}

// A copy to hand over, as Plotly writes into what it is given.
export function dressed(traces, layout, { font, text, background, faint }, scale) {
  const axis = { gridcolor: "rgba(134,142,154,0.2)", zerolinecolor: faint, ticklabelstandoff: 3, hoverformat: ".4~g" };
  const theme = {
    font: { family: font, color: text, size: 13 },
    paper_bgcolor: background,
    plot_bgcolor: background,
    xaxis: { ...axis, showgrid: false, zeroline: false },
    yaxis: axis,
    legend: { bgcolor: "rgba(0,0,0,0)" },
    hoverlabel: { bgcolor: background, bordercolor: faint, font: { color: text, size: 13 }, namelength: -1 },
  };
  const figure = structuredClone({ data: traces, layout: { ...layout, template: { layout: theme } } });
  for (const image of figure.layout.images ?? []) image.source = pictureUrl(image.source);
  if (scale !== 1) enlarge(figure, "", scale);
  return figure;
}

function enlarge(node, parent, scale) {
  for (const [key, value] of Object.entries(node)) {
    if (typeof value === "number") {
      if (key === "width" && parent === "line" && value <= THIN) node[key] *= 1.25 * scale;
      else if (key === "size" || parent === "margin") node[key] *= scale;
    } else if (value && typeof value === "object" && !["x", "y", "z"].includes(key)) enlarge(value, key, scale);
  }
}

export function saveSlide(traces, layout, filename, format) {
  const figure = dressed(traces, layout, SLIDE_COLOURS, 1.6);
  for (const side of "lrtb") figure.layout.margin[side] += 24;
  return window.Plotly.downloadImage(figure, { ...SLIDE, format, filename });
}

export const axesOf = (plot, trace) => ["x", "y"].map((name) => plot._fullLayout[`${name}axis${(trace[`${name}axis`] ?? "").slice(1)}`]);

// A function from a pointer's event to coordinates on a trace's axes, as they are now.
export function readerOf(plot, trace) {
  const axes = axesOf(plot, trace).map((axis) => ({ start: axis._offset, first: axis.p2c(0), perPixel: axis.p2c(1) - axis.p2c(0) }));
  return ({ clientX, clientY }) => {
    const box = plot.getBoundingClientRect(), pixels = [clientX - box.left, clientY - box.top];
    return axes.map(({ start, first, perPixel }, side) => first + perPixel * (pixels[side] - start));
  };
}

export const pointedAt = (plot, trace, event) => readerOf(plot, trace)(event);

export const pixelOf = (plot, trace, index) => axesOf(plot, trace).map((axis, side) => axis._offset + axis.c2p(trace["xy"[side]].at(index)));
