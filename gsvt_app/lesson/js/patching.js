// Moves the lines, points and bars that Plotly has drawn, without asking Plotly.
//
// Plotly works out the whole chart again for any change, which takes 20 to 60 ms. Setting a few SVG
// attributes takes one or two. Each function here returns false if it meets anything unexpected, and
// Plotly then draws that picture itself.
import { axesOf } from "./plotting.js";

const FAR = 1e5; // pixels; browsers draw larger coordinates badly

function pixelsOf(plot, trace) {
  const [across, up] = axesOf(plot, trace);
  const pixel = (axis, value) => (value === null ? NaN : Math.round(100 * Math.min(Math.max(axis.c2p(value), -FAR), FAR)) / 100);
  return trace.x.map((x, at) => [pixel(across, x), pixel(up, trace.y[at])]);
}

const isPoint = ([x, y]) => Number.isFinite(x + y);

function patchLine(group, points) {
  const [first, ...others] = group.querySelectorAll(".js-line");
  if (!first) return !points.some(isPoint);
  first.setAttribute("d", points.map((point, at) => (isPoint(point) ? `${at && isPoint(points[at - 1]) ? "L" : "M"}${point}` : "")).join(""));
  for (const other of others) other.setAttribute("d", "");
  return true;
}

// Gives `place` one node for each point, copying the first if there are too few.
function patchEach(group, selector, points, place) {
  const nodes = [...group.querySelectorAll(selector)], shown = [...points.keys()].filter((at) => isPoint(points[at]));
  if (!nodes.length) return !shown.length;
  while (nodes.length < shown.length) nodes.push(nodes[0].parentNode.appendChild(Object.assign(nodes[0].cloneNode(true), { __data__: nodes[0].__data__ })));
  nodes.forEach((node, number) => {
    if (number < shown.length) place(node, points[shown[number]], shown[number]);
    // Not `display` or `opacity`, which Plotly sets itself.
    node.classList.toggle("spare", number >= shown.length);
  });
  return true;
}

function patchScatter(group, trace, points) {
  const hasMarkup = trace.mode.includes("text") && trace.text.some((text) => text.includes("<"));
  // Plotly leaves out the node of an empty label.
  if (trace.fill || hasMarkup || [...group.querySelectorAll(".textpoint")].some((node) => !node.firstChild)) return false;
  const placeMarker = (node, point) => node.setAttribute("transform", `translate(${point})`);
  const placeText = ({ firstChild: label }, [x, y], at) => {
    label.setAttribute("x", x);
    label.setAttribute("y", y);
    if (label.textContent !== trace.text[at]) label.textContent = trace.text[at];
  };
  return (!trace.mode.includes("lines") || patchLine(group, points))
    && (!trace.mode.includes("markers") || patchEach(group, ".point", points, placeMarker))
    && (!trace.mode.includes("text") || patchEach(group, ".textpoint", points, placeText));
}

// Only their heights.
function patchBars(plot, group, trace, points) {
  const bars = [...group.querySelectorAll(".point > path")], [across, up] = axesOf(plot, trace), foot = up.c2p(0);
  if (bars.length !== points.length || !points.every(isPoint) || bars.some((bar, at) => bar.parentNode.__data__.p !== trace.x[at])) return false;
  bars.forEach((bar, at) => {
    const { p0, p1 } = bar.parentNode.__data__;
    bar.setAttribute("d", `M${across.c2p(p0)},${foot}V${points[at][1]}H${across.c2p(p1)}V${foot}Z`);
  });
  return true;
}

export function patchTrace(plot, trace, index) {
  const group = [...plot.querySelectorAll(".cartesianlayer .trace")].find((each) => each.__data__?.[0]?.trace?.index === index);
  if (!["scatter", "bar"].includes(trace.type)) return false;
  const points = pixelsOf(plot, trace);
  if (!group) return !points.some(isPoint);
  return trace.type === "bar" ? patchBars(plot, group, trace, points) : patchScatter(group, trace, points);
}

// Before Plotly draws again. It reuses the nodes that it finds.
export function unpatch(plot) {
  for (const node of plot.querySelectorAll(".spare")) node.classList.remove("spare");
}
