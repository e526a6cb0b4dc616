import { clamp, element } from "../../lesson/js/dom.js";
import { followPinch, wheelFactor } from "./gestures.js";

// Pictures of one scene share a view: doublings of the fitted size, and the point in the middle.
const views = new Map(), stages = new Set();

export function look(scene, change, except) {
  views.set(scene, { ...views.get(scene), ...change });
  for (const each of stages) {
    if (!each.root.isConnected) stages.delete(each);
    else if (each.scene === scene && each !== except) each.apply(views.get(scene));
  }
}

// `member` has a `root`, and an `apply` that is given each new view.
export function joinScene(member, [width, height]) {
  member.scene = (width / height).toFixed(2);
  stages.add(member);
  if (!views.has(member.scene)) views.set(member.scene, { zoom: 0, x: 0.5, y: 0.5 });
  member.apply(views.get(member.scene));
}

export function fitWindow(frame, [width, height]) {
  frame.style.aspectRatio = `${width} / ${height}`;
  frame.style.maxWidth = `max(${(78 * width) / height}vh, 12px)`;
}

function link(root) {
  const frame = root.querySelector(".window"), sheet = root.querySelector(".sheet"), slider = root.querySelector(".zoom");
  const self = { root };
  self.apply = ({ zoom, x, y }) => {
    if (slider) slider.value = zoom;
    sheet.style.width = `${100 * 2 ** zoom}%`;
    sheet.classList.toggle("enlarged", sheet.clientWidth > 2.5 * self.width);
    frame.scrollTo(x * sheet.clientWidth - frame.clientWidth / 2, y * sheet.clientHeight - frame.clientHeight / 2);
    self.placed = `${frame.scrollLeft} ${frame.scrollTop}`;
    self.onView?.();
  };
  const middle = () => ({
    x: (frame.scrollLeft + frame.clientWidth / 2) / sheet.clientWidth,
    y: (frame.scrollTop + frame.clientHeight / 2) / sheet.clientHeight,
  });
  const zoomBy = (factor, { clientX, clientY }, [across, down] = [0, 0]) => {
    const before = views.get(self.scene)?.zoom ?? 0, zoom = clamp(before + Math.log2(factor), 0, 5);
    const box = sheet.getBoundingClientRect(), { x, y } = middle(), kept = 2 ** (before - zoom);
    const [atX, atY] = [(clientX - box.left) / box.width, (clientY - box.top) / box.height];
    look(self.scene, { zoom, x: atX + (x - atX - across / box.width) * kept, y: atY + (y - atY - down / box.height) * kept });
  };
  if (slider) slider.oninput = () => look(self.scene, { zoom: Number(slider.value), ...middle() });
  frame.onscroll = () => {
    if (self.placed === `${frame.scrollLeft} ${frame.scrollTop}`) return;
    self.placed = null;
    look(self.scene, middle(), self);
    self.onView?.();
  };
  frame.onwheel = (event) => {
    if (!event.ctrlKey) return; // the plain wheel scrolls the page
    event.preventDefault();
    zoomBy(wheelFactor(event), event);
  };
  followPinch(frame, () => {}, zoomBy);
  return self;
}

// A picture in a window that scrolls when zoomed. With `tools` null it has no toolbar.
export function stage(parent, [width, height], layers, tools) {
  if (!parent.querySelector(".root")) {
    const zoom = `<label title="Or Ctrl + wheel, or pinch">Zoom <input class="zoom" type="range" min="0" max="5" step="any"></label>`;
    const bar = tools === null ? "" : `<div class="tools">${tools}${zoom}</div>`;
    parent.append(element("div", { className: "root", innerHTML: `<div class="window"><div class="sheet">${layers}</div></div>${bar}` }));
  }
  const find = (selector) => parent.querySelector(selector);
  const root = find(".root"), frame = find(".window"), sheet = find(".sheet");
  sheet.style.aspectRatio = `${width} / ${height}`;
  fitWindow(frame, [width, height]);
  const linked = Object.assign((root.linked ??= link(root)), { width });
  joinScene(linked, [width, height]);

  // A pointer's position in the picture's own pixels.
  const locate = (event) => {
    const box = sheet.getBoundingClientRect();
    return [
      ((event.clientX - box.left) / box.width) * width,
      ((event.clientY - box.top) / box.height) * height,
    ];
  };
  return { find, sheet, locate, linked };
}

export function show(image, url) {
  if (image.getAttribute("src") !== url) image.src = url;
}
