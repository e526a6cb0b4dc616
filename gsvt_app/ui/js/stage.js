// A picture in a window that scrolls when zoomed. Shared by the painter, the wipe and the picker.
export function stage(parent, [width, height], layers, tools) {
  const fresh = !parent.querySelector(".root");
  if (fresh) {
    const root = Object.assign(document.createElement("div"), { className: "root" });
    root.innerHTML = `<div class="tools">${tools}
        <label>Zoom <input class="zoom" type="range" min="0" max="5" step="0.25" value="0"></label>
      </div>
      <div class="window"><div class="sheet">${layers}</div></div>`;
    parent.append(root);
  }
  const find = (selector) => parent.querySelector(selector);
  const frame = find(".window"), sheet = find(".sheet"), zoom = find(".zoom");
  const tallest = Math.max(width, height) > 600 ? Math.max(0.75 * window.innerHeight, 340) : 340;
  const fitted = () => Math.min(Math.max((tallest * width) / height, 12), find(".root").clientWidth);
  frame.style.maxHeight = `${tallest}px`;
  frame.style.minHeight = "12px";
  sheet.style.aspectRatio = `${width} / ${height}`;
  sheet.style.minHeight = "12px";

  zoom.oninput = () => {
    const x = (frame.scrollLeft + frame.clientWidth / 2) / sheet.clientWidth;
    const y = (frame.scrollTop + frame.clientHeight / 2) / sheet.clientHeight;
    const shown = fitted() * 2 ** zoom.value;
    frame.style.maxWidth = `${shown}px`;
    sheet.style.width = Number(zoom.value) ? `${shown}px` : "100%";
    sheet.classList.toggle("enlarged", sheet.clientWidth > 2.5 * width);
    frame.scrollTo(
      x * sheet.clientWidth - frame.clientWidth / 2,
      y * sheet.clientHeight - frame.clientHeight / 2,
    );
  };

  if (!Number(zoom.value)) frame.style.maxWidth = `${Math.max((tallest * width) / height, 12)}px`;

  // A pointer's position in the picture's own pixels.
  const locate = (event) => {
    const box = sheet.getBoundingClientRect();
    return [
      ((event.clientX - box.left) / box.width) * width,
      ((event.clientY - box.top) / box.height) * height,
    ];
  };

  // The position after an arrow key, or null for any other key.
  const nudge = (event, [x, y]) => {
    const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    if (!way) return null;
    event.preventDefault();
    const step = Math.max(width, height) / 50;
    const within = (value, side) => Math.min(Math.max(value, 0), side - 0.5);
    return [within(x + way[0] * step, width), within(y + way[1] * step, height)];
  };
  return { fresh, find, sheet, locate, nudge };
}

export function show(image, url) {
  if (image.getAttribute("src") !== url) image.src = url;
}
