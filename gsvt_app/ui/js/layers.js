import { element } from "./dom.js";

const SVG = "http://www.w3.org/2000/svg";

function placed(src, [left, top, width, height]) {
  const image = element("img", { src, alt: "", draggable: false });
  image.addEventListener("load", () => (image.dataset.loaded = true));
  image.style.cssText = `left:${left}px;top:${top}px;width:${width}px;height:${height}px`;
  return image;
}

// Make `parent`'s children those for `names`, in order, and keep any that it already has.
function keep(parent, names, make) {
  const held = new Map([...parent.children].map((child) => [child.dataset.name, child]));
  const wanted = names.map((name) => {
    const child = held.get(name) ?? make(name);
    child.dataset.name = name;
    return child;
  });
  if (wanted.length !== held.size || wanted.some((child, at) => parent.children[at] !== child)) parent.replaceChildren(...wanted);
  return wanted;
}

// The original's own pixels, for what is in sight once the preview is too coarse.
export function showTiles(parent, { url, tile, size, sharpFrom }, view) {
  const [from, to] = [view.locate([0, 0]), view.locate([view.frame.clientWidth, view.frame.clientHeight])];
  const span = (axis) => {
    const first = Math.max(Math.floor(from[axis] / tile), 0);
    return Array.from({ length: Math.ceil(Math.min(to[axis], size[axis]) / tile) - first }, (_, at) => first + at);
  };
  const names = view.scale < sharpFrom ? [] : span(1).flatMap((row) => span(0).map((column) => `row=${row}&column=${column}`));
  keep(parent, names, (name) => {
    const [top, left] = name.match(/\d+/g).map((number) => number * tile);
    return placed(`${url}tile.png?${name}`, [left, top, Math.min(tile, size[0] - left), Math.min(tile, size[1] - top)]);
  });
}

// The repairs among `steps`, the first `cursor` of them visible. Returns the ids of those that have loaded.
export function showRepairs(parent, { url, repairs }, steps, cursor, onLoad) {
  const layers = keep(parent, steps.map(({ id }) => id).filter((id) => id in repairs), (id) => {
    const pieces = repairs[id].map((box, number) => placed(`${url}piece.png?step=${id}&number=${number}`, box));
    for (const piece of pieces) piece.onload = onLoad;
    return element("div", {}, ...pieces);
  });
  layers.forEach((layer, at) => (layer.hidden = at >= cursor));
  return layers.filter((layer) => [...layer.children].every((piece) => piece.complete && piece.naturalWidth)).map((layer) => layer.dataset.name);
}

export function showStrokes(parent, strokes) {
  parent.replaceChildren(...strokes.map(({ width, points }) => {
    const line = document.createElementNS(SVG, "polyline");
    line.setAttribute("points", [points[0], ...points].join(" "));
    line.setAttribute("stroke-width", width);
    return line;
  }));
}
