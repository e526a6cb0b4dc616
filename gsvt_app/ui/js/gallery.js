import { element } from "../../lesson/js/dom.js";
import { show, stage } from "./stage.js";

export default function ({ data, parentElement }) {
  const row = parentElement.querySelector(".gallery") ?? parentElement.appendChild(element("div", { className: "gallery" }));
  while (row.children.length > data.pictures.length) row.lastChild.remove();
  data.pictures.forEach(([label, url], at) => {
    const figure = row.children[at] ?? row.appendChild(element("figure", {}, element("figcaption")));
    const { find } = stage(figure, data.size, "<img>", null);
    show(find("img"), url);
    find("figcaption").textContent = label;
    find("img").alt = label;
  });
}
