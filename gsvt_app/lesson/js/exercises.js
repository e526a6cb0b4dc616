// A page's exercises. Each opens its own copy of a figure, and the tab remembers which are done.
import { button, element, randomId } from "./dom.js";
import { FigureView } from "./figure.js";
import { Settings } from "./settings.js";

// A browser may refuse storage, and then only this page remembers.
function recalled(key) {
  try {
    return JSON.parse(sessionStorage.getItem(key)) ?? {};
  } catch {
    return {};
  }
}

function remember(key, value) {
  try {
    sessionStorage.setItem(key, JSON.stringify(value));
  } catch {}
}

class Exercise {
  constructor(spec, number, list, kind) {
    Object.assign(this, { spec, number, list });
    this.mark = element("span", { className: "mark" });
    const heading = element("h3", { textContent: `${number + 1}. ${kind}` });
    const ask = element("p", { className: "ask", id: `ask-${randomId()}`, innerHTML: spec.ask });
    this.reply = element("div", { className: "reply", role: "status" });
    this.stage = element("div", { className: "stage" });
    this.buttons = element("div", { className: "buttons" });
    this.root = element("div", { className: "exercise", role: "group" }, element("header", {}, heading, this.mark), ask);
    this.root.setAttribute("aria-labelledby", ask.id);
  }

  openFigure() {
    this.view ??= new FigureView(this.spec.figure, this.list.host, new Settings(), { exercise: this.number });
    this.stage.append(this.view.root);
  }

  say(tone, ...paragraphs) {
    this.reply.dataset.tone = tone;
    this.reply.replaceChildren(...paragraphs.map((innerHTML) => element("p", { innerHTML })));
  }
}

class Predict extends Exercise {
  constructor(spec, number, list) {
    super(spec, number, list, "Predict");
    const name = randomId();
    this.inputs = spec.options.map(() => element("input", { type: "radio", name }));
    const labels = spec.options.map(({ text }, at) => element("label", {}, this.inputs[at], element("span", { innerHTML: text })));
    this.buttons.append(button("Commit to my answer", () => this.commit(), { className: "primary" }));
    this.root.append(element("div", { className: "answers", role: "radiogroup", ariaLabel: "Your answer" }, ...labels), this.buttons, this.reply, this.stage);
  }

  commit() {
    const chosen = this.spec.options[this.inputs.findIndex(({ checked }) => checked)];
    if (!chosen) return this.say("hint", "Choose an answer first.");
    if (chosen.isRight) this.list.finish(this);
    this.say(chosen.isRight ? "right" : "wrong", chosen.isRight ? `<b>Right.</b> ${chosen.why}` : `<b>Not so.</b> ${chosen.why} Look at the figure, and then choose again.`);
    this.openFigure();
  }
}

class MakeItHappen extends Exercise {
  constructor(spec, number, list) {
    super(spec, number, list, "Make it happen");
    this.main = button("Start", () => (this.view ? this.check() : this.start()), { className: "primary" });
    this.help = button("Hint", () => (this.hasHint ? this.solve() : this.hint()), { hidden: true });
    this.buttons.append(this.main, this.help);
    this.hinted = element("div", { className: "hint", role: "status" });
    this.root.append(this.stage, this.buttons, this.reply, this.hinted);
  }

  // The figure's verdict would give the answer away, so it waits until the exercise is over.
  start() {
    this.openFigure();
    this.stage.classList.add("unsolved");
    [this.main.textContent, this.help.hidden] = ["Check", false];
    Object.assign(this.stage, { tabIndex: -1 }).focus({ preventScroll: true });
    this.view.onShow = () => {
      this.view.onShow = null;
      this.root.scrollIntoView({ block: "nearest" });
    };
  }

  async check() {
    this.say("hint", "Checking…");
    await this.view.painting;
    const { feedback, problem } = await this.view.send({ action: "check" });
    if (!feedback) return this.say("wrong", problem ? "First mend what the message in the figure names." : "This cannot be checked now, because Python is not answering.");
    if (feedback.passed) {
      this.list.finish(this);
      this.stage.classList.remove("unsolved");
      this.say("right", `<b>Done.</b> ${feedback.said}`, this.spec.why);
    } else this.say("wrong", `<b>Not yet.</b> ${feedback.said}`);
    this.reply.scrollIntoView({ block: "nearest" });
  }

  hint() {
    [this.hasHint, this.help.textContent] = [true, "Show a solution"];
    this.hinted.innerHTML = `<p><b>Hint.</b> ${this.spec.hint}</p>`;
    this.hinted.scrollIntoView({ block: "nearest" });
  }

  solve() {
    this.wasShown = true;
    this.view.replace(this.spec.solution);
    this.stage.classList.remove("unsolved");
    this.say("hint", `<b>The figure now shows a solution.</b> ${this.spec.why}`);
  }
}

export class ExercisesView {
  constructor(specs, host) {
    Object.assign(this, { host, key: `gsvt-exercises-${host.page}` });
    this.done = recalled(this.key);
    this.tally = element("p", { className: "tally" });
    this.exercises = specs.map((spec, number) => new (spec.options ? Predict : MakeItHappen)(spec, number, this));
    this.root = element("div", { className: "part exercises" }, this.tally, ...this.exercises.map(({ root }) => root));
    this.showProgress();
  }

  // By its question, so that a tick never passes to another exercise when the lesson changes.
  finish({ spec, wasShown }) {
    this.done[spec.ask] ??= wasShown ? "✓ Done, with the solution shown" : "✓ Done";
    remember(this.key, this.done);
    this.showProgress();
  }

  showProgress() {
    for (const { spec, mark } of this.exercises) mark.textContent = this.done[spec.ask] ?? "";
    const count = this.exercises.filter(({ spec }) => this.done[spec.ask]).length;
    this.tally.textContent = `You have done ${count} of these ${this.exercises.length}. This tab remembers which, until you close it.`;
  }

  restyle() {
    for (const { view } of this.exercises) view?.restyle();
  }

  close() {
    for (const { view } of this.exercises) view?.close();
  }
}
