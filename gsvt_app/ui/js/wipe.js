import { show, stage } from "./stage.js";

export default function ({ data, parentElement }) {
  const { find, sheet, locate, linked } = stage(
    parentElement,
    data.size,
    `<img class="after"><img class="before"><div class="divider"></div>
     <span class="tag first" style="left:6px"></span><span class="tag second" style="right:6px"></span>`,
    `<label>Wipe <input class="position" type="range" min="0" max="100" step="any" value="35"></label>`,
  );
  for (const [side, tag] of [["before", ".first"], ["after", ".second"]]) {
    const [label, url] = data[side];
    show(find(`.${side}`), url);
    find(`.${side}`).alt = find(tag).textContent = label;
  }
  const position = find(".position");
  if (data.opening !== sheet.opening) position.value = sheet.opening = data.opening;
  position.oninput = () => {
    find(".before").style.clipPath = `inset(0 ${100 - position.value}% 0 0)`;
    find(".after").style.clipPath = `inset(0 0 0 ${position.value}%)`;
    find(".divider").style.left = `${position.value}%`;
  };
  sheet.onpointerdown = sheet.onpointermove = (event) => {
    if (!event.buttons) return;
    position.value = (100 * locate(event)[0]) / data.size[0];
    position.oninput();
  };
  linked.onView = () => {
    const frame = find(".window"), across = (position.value / 100) * sheet.clientWidth - frame.scrollLeft;
    if (across >= 0 && across <= frame.clientWidth) return;
    position.value = (100 * (frame.scrollLeft + frame.clientWidth / 2)) / sheet.clientWidth; // back in sight
    position.oninput();
  };
  sheet.style.cursor = "ew-resize";
  position.oninput();
}
