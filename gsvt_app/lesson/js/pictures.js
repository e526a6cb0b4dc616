// The parts of a figure that are only looked at.
import { element, pictureUrl, setHtml } from "./dom.js";

export class ReadoutView {
  root = element("div", { className: "readout" });

  update({ html }) {
    setHtml(this.root, html);
  }
}

export class GalleryView {
  root = element("div", { className: "matrices", role: "group" });

  update({ photographs, alt, side }) {
    while (this.root.children.length > photographs.length) this.root.lastChild.remove();
    this.root.ariaLabel = alt;
    this.root.style.cssText = `--count:${Math.min(photographs.length, 4)};--side:${side}px`;
    photographs.forEach(({ title, source, place, of }, at) => {
      const figure = this.root.children[at] ?? this.root.appendChild(element("figure", {}, element("figcaption"), element("img", { className: "photograph", alt: "" })));
      const [caption, image] = figure.children, url = source.startsWith("data:") ? source : pictureUrl(source);
      caption.textContent = title;
      if (image.src !== url) image.src = url;
      image.style.objectPosition = `${(100 * place) / Math.max(of - 1, 1)}% 0`;
    });
  }
}
