export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export const randomId = () => crypto.getRandomValues(new BigUint64Array(1))[0].toString(36);

export const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

// For markup that our own Python has made, in which any visitor's text is already escaped.
export function setHtml(node, html = "") {
  if (node.shownHtml !== html) node.innerHTML = node.shownHtml = html;
}

export const button = (textContent, onclick, more) => element("button", { type: "button", textContent, onclick, ...more });

export const pictureUrl = (name) => new URL(`../../pictures/${name}`, import.meta.url).href;

let pointerIsDown = false;
export const isPointerDown = () => pointerIsDown;
addEventListener("pointerdown", () => (pointerIsDown = true), true);
// A list that drops down swallows the release of the pointer, but it reports a change.
for (const type of ["pointerup", "pointercancel", "change", "keydown", "blur"]) addEventListener(type, () => (pointerIsDown = false), type !== "blur");
