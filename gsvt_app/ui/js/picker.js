import { show, stage } from "./stage.js";

export default function ({ data, parentElement, setStateValue }) {
  const { find, sheet, locate, nudge } = stage(
    parentElement,
    data.size,
    `<img alt="The picture, with a group of similar patches outlined"><svg preserveAspectRatio="none"></svg>`,
    "",
    "picker",
  );
  show(find("img"), data.picture);
  const outlines = data.boxes.map(
    ([x, y, side], index) => `<rect x="${+x}" y="${+y}" width="${+side}" height="${+side}" fill="none"
      stroke="${index ? "#ffe600" : "#ff00c8"}" stroke-width="${index ? 1 : 3}" vector-effect="non-scaling-stroke"/>`,
  );
  find("svg").setAttribute("viewBox", `0 0 ${data.size.join(" ")}`);
  find("svg").innerHTML = outlines.reverse().join("");
  Object.assign(sheet, { tabIndex: 0, role: "application", ariaLabel: "Pick a point by clicking or with the arrow keys" });
  sheet.onclick = (event) => setStateValue("point", locate(event));
  sheet.onkeydown = (event) => {
    const to = nudge(event, data.point);
    if (to) setStateValue("point", to);
  };
}
