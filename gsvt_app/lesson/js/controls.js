// A figure's controls, as Python describes them. Each kind makes its nodes, and shows a value.
import { button, element, randomId } from "./dom.js";

function range(move, valueAt, captionOf) {
  const input = element("input", { type: "range" }), output = element("span", { className: "value", ariaHidden: "true" });
  input.oninput = () => move(valueAt(input.valueAsNumber));
  const show = ([min, max, step], position, value) => {
    Object.assign(input, { min, max, step });
    input.value = position;
    output.textContent = input.ariaValueText = captionOf(value);
  };
  return { input, beside: output, show };
}

function options(type, control, onchange) {
  const name = randomId(), inputs = control.options.map((value) => element("input", { type, name, value, onchange }));
  const group = element("div", { className: "options", role: type === "radio" ? "radiogroup" : "group" });
  group.append(...inputs.map((input) => element("label", {}, input, element("span", { textContent: input.value }))));
  return { input: group, inputs, update: (value) => inputs.forEach((input) => (input.checked = [value].flat().includes(input.value))) };
}

// What is being typed is left alone, unless the setting itself has changed.
function typed(input, onchange) {
  let shown;
  input.onchange = onchange;
  const update = (value) => {
    if (value !== shown || input !== document.activeElement) input.value = shown = value;
  };
  return { input, update };
}

const KINDS = {
  slider({ unit }, move) {
    const made = range(move, (value) => value, (value) => `${Number(value.toPrecision(4))}${unit}`);
    return { ...made, update: (value, { span }) => made.show(span, value, value) };
  },
  steps(control, move) {
    const made = range(move, (at) => control.steps[at], (value) => control.captions[control.steps.indexOf(value)]);
    const update = (value, latest) => {
      // A value from a link is a step only until it is left, which must not move the others in mid-drag.
      if (!made.input.matches(":active") || !control.steps.includes(value)) control = latest;
      if (control.steps.includes(value)) made.show([0, control.steps.length - 1, 1], control.steps.indexOf(value), value);
    };
    return { ...made, update };
  },
  number({ span: [min, max, step] }, move) {
    const input = element("input", { type: "number", min, max, step: Number.isInteger(step) ? step : "any" });
    const made = typed(input, () => input.reportValidity() && move(input.value));
    return { input, update: (value) => made.update(value ?? "") };
  },
  text({ longest }, move) {
    const input = element("input", { type: "text", maxLength: longest, spellcheck: false, autocapitalize: "off", autocomplete: "off" });
    return typed(input, () => void move(input.value));
  },
  dropdown(control, move) {
    const input = element("select", { onchange: () => move(input.value) }, ...control.options.map((text) => new Option(text)));
    return { input, update: (value) => (input.value = value) };
  },
  choice: (control, move) => options("radio", control, ({ target }) => move(target.value)),
  several(control, move) {
    const made = options("checkbox", control, () => move(made.inputs.filter(({ checked }) => checked).map(({ value }) => value)));
    return made;
  },
  toggle(control, move) {
    const input = element("input", { type: "checkbox", role: "switch", onchange: () => move(input.checked) });
    return { input, update: (value) => (input.checked = value) };
  },
};

class Control {
  constructor(control, figure) {
    const made = KINDS[control.kind](control, (value) => figure.move(control.key, value)), id = `control-${randomId()}`;
    const label = element(made.inputs ? "span" : "label", { className: "name", textContent: control.label, title: control.help });
    if (made.inputs) made.input.ariaLabel = control.label;
    else label.htmlFor = made.input.id = id;
    if (control.help) made.input.setAttribute("aria-description", control.help);
    this.update = made.update;
    this.root = element("div", { className: `control ${control.kind}` }, label, made.beside ?? "", made.input);
  }
}

function fold(name) {
  const panel = element("div", { className: "panel" }), summary = element("summary", { textContent: name });
  const root = element("details", { className: "fold" }, summary, panel);
  root.onkeydown = ({ key }) => {
    if (key !== "Escape") return;
    root.open = false;
    summary.focus();
  };
  return { root, panel };
}

for (const type of ["pointerdown", "focusin"]) {
  addEventListener(type, ({ target }) => {
    for (const open of document.querySelectorAll(".fold[open]")) open.open = open.contains(target) || (type === "focusin" && target.contains(open));
  });
}

// Leaves alone the nodes that are in place already, so that the one in use keeps the focus.
function arrange(parent, nodes) {
  for (const child of Array.from(parent.children)) if (!nodes.includes(child)) child.remove();
  nodes.forEach((node, at) => parent.children[at] === node || parent.insertBefore(node, parent.children[at] ?? null));
}

export class Controls {
  root = element("div", { className: "dials" });
  actions = element("div", { className: "actions" }); // the buttons that are in no fold
  made = new Map();

  constructor(figure) {
    this.figure = figure;
  }

  once(name, make) {
    if (!this.made.has(name)) this.made.set(name, make());
    return this.made.get(name);
  }

  update(controls, buttons = []) {
    const places = new Map([[this.root, []], [this.actions, []]]);
    const place = (node, folded, otherwise) => {
      const { root, panel } = folded ? this.once(`fold ${folded}`, () => fold(folded)) : { panel: otherwise };
      if (!places.has(panel)) places.set(panel, []).get(this.root).push(root);
      places.get(panel).push(node);
    };
    for (const control of controls) {
      const view = this.once(control.key, () => new Control(control, this.figure));
      view.update(this.figure.valueOf(control.key), control);
      place(view.root, control.folded, this.root);
    }
    buttons.forEach((each, at) => {
      const node = this.once(`button ${at}`, () => button(""));
      place(Object.assign(node, { textContent: each.label, onclick: () => this.figure.press(each) }), each.folded, this.actions);
    });
    for (const [parent, nodes] of places) arrange(parent, nodes);
  }
}
