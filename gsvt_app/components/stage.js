// A picture in a window that scrolls when zoomed. Shared by the painter, the wipe and the picker.
const TALLEST = 340;

function stage(parent, [width, height], layers, tools) {
  const fresh = !parent.querySelector(".root");
  if (fresh) {
    const root = Object.assign(document.createElement("div"), { className: "root" });
    root.innerHTML = `<div class="tools">${tools}
        <label>Zoom <input class="zoom" type="range" min="0" max="4" step="0.25" value="0"></label>
      </div>
      <div class="window"><div class="sheet">${layers}</div></div>`;
    parent.append(root);
  }
  const find = (selector) => parent.querySelector(selector);
  const frame = find(".window"), sheet = find(".sheet"), zoom = find(".zoom");
  frame.style.maxWidth = `${Math.max((TALLEST * width) / height, 12)}px`;
  frame.style.maxHeight = `${TALLEST}px`;
  frame.style.minHeight = "12px";
  frame.style.aspectRatio = sheet.style.aspectRatio = `${width} / ${height}`;
  sheet.style.minHeight = "12px";

  zoom.oninput = () => {
    const x = (frame.scrollLeft + frame.clientWidth / 2) / sheet.clientWidth;
    const y = (frame.scrollTop + frame.clientHeight / 2) / sheet.clientHeight;
    sheet.style.width = `${100 * 2 ** zoom.value}%`;
    sheet.classList.toggle("enlarged", sheet.clientWidth > 2.5 * width);
    frame.scrollTo(
      x * sheet.clientWidth - frame.clientWidth / 2,
      y * sheet.clientHeight - frame.clientHeight / 2,
    );
  };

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

function show(image, url) {
  if (image.getAttribute("src") !== url) image.src = url;
}
