export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export const randomId = () => crypto.getRandomValues(new BigUint64Array(1))[0].toString(36);

export const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));
