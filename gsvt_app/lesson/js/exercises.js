// A page's exercises. Each opens its own copy of a figure.
import { button, element } from "./dom.js";
import { FigureView } from "./figure.js";
import { Settings } from "./settings.js";

export class ExercisesView {
  views = [];

  constructor(exercises, host) {
    this.root = element("div", { className: "part exercises" }, ...exercises.map((exercise, number) => {
      const open = button("Set it up", () => {
        this.views.push(new FigureView(exercise.figure, host, new Settings(), { exercise: number }));
        open.replaceWith(this.views.at(-1).root);
      });
      const answer = element("details", {}, element("summary", { textContent: "Answer" }), element("div", { innerHTML: exercise.answer }));
      return element("section", { className: "exercise" }, element("p", { innerHTML: exercise.ask }), open, answer);
    }));
  }

  restyle() {
    for (const view of this.views) view.restyle();
  }

  close() {
    for (const view of this.views) view.close();
  }
}
