import { element } from "../../lesson/js/dom.js";

const SVG = "http://www.w3.org/2000/svg";

export async function showBlob(image, blob) {
  image.src = URL.createObjectURL(blob);
  await new Promise((done) => (image.onload = image.onerror = done));
  URL.revokeObjectURL(image.src);
  image.dataset.loaded = true;
}

// Resolves once the image shows this address. Until then it keeps the earlier one on show.
export function showOverlay(image, url) {
  if (image.getAttribute("src") !== url) image.src = url;
  return image.decode().catch(() => {});
}

// An empty image at this place in the picture.
export function placed([left, top, width, height]) {
  const image = element("img", { alt: "", draggable: false });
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
}

// The original's own pixels, for what is in sight once the preview is too coarse.
export function showTiles(parent, { tile, size, sharpFrom }, view, repairs) {
  const [from, to] = [view.locate([0, 0]), view.locate([view.frame.clientWidth, view.frame.clientHeight])];
  const span = (axis) => {
    const first = Math.max(Math.floor(from[axis] / tile), 0);
    return Array.from({ length: Math.ceil(Math.min(to[axis], size[axis]) / tile) - first }, (_, at) => first + at);
  };
  const names = view.scale < sharpFrom ? [] : span(1).flatMap((row) => span(0).map((column) => `row=${row}&column=${column}`));
  keep(parent, names, (name) => {
    const [top, left] = name.match(/\d+/g).map((number) => number * tile);
    const image = placed([left, top, Math.min(tile, size[0] - left), Math.min(tile, size[1] - top)]);
    // If a tile is refused, the preview shows through in its place.
    setTimeout(() => repairs.fetch(`tile.png?${name}`, { wanted: () => image.isConnected }).then((blob) => showBlob(image, blob), () => {}));
    return image;
  });
}

// The repairs among `steps`, the first `cursor` of them visible.
export function showRepairs(parent, layers, steps, cursor) {
  const ids = steps.map(({ id }) => id);
  for (const id of layers.keys()) if (!ids.includes(id)) layers.delete(id);
  for (const [id, layer] of layers) layer.hidden = ids.indexOf(id) >= cursor;
  const wanted = ids.filter((id) => layers.has(id)).map((id) => layers.get(id));
  if (wanted.length !== parent.children.length || wanted.some((layer, at) => parent.children[at] !== layer)) parent.replaceChildren(...wanted);
}

export function showStrokes(parent, strokes) {
  parent.replaceChildren(...strokes.map(({ width, points, erase }) => {
    const line = document.createElementNS(SVG, "polyline");
    line.setAttribute("points", [points[0], ...points].join(" "));
    line.setAttribute("stroke-width", width);
    line.classList.toggle("erasing", Boolean(erase));
    return line;
  }));
}
