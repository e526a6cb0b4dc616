// Words that follow a figure. The HTML is the server's own, with any visitor's text escaped.
import { element } from "./dom.js";
import { component } from "./live.js";

class ReadoutView {
  root = element("div", { className: "readout part" });

  update({ html }) {
    this.root.innerHTML = html;
  }
}

export default component(ReadoutView);
