// Brings one document to life: its formulas, figures and exercises.
import { button, element, pause } from "../../lesson/js/dom.js";
import { ExercisesView } from "../../lesson/js/exercises.js";
import { copyText, FigureView } from "../../lesson/js/figure.js";
import { loadPlotly } from "../../lesson/js/plotting.js";
import { goTo } from "../../lesson/js/scrolling.js";
import { asQuery, isSame, PageSettings } from "../../lesson/js/settings.js";
import { Python } from "./python.js";

const STATIC = new URL("../../", import.meta.url);
export const ROOT = new URL("../", STATIC);
const PROJECTOR_SCALE = 1.3;
const HEAD_START_MILLISECONDS = 1500;
const WAITING = "This figure will follow its settings as soon as Python has started.";
const firstViews = new Map();
let python = null; // it outlasts a change of page

class Host {
  pause = 12; // under one refresh of the screen
  atOnce = 2; // so that Python computes one view while the page draws another

  constructor(page, isAlone) {
    this.page = page;
    if (isAlone) this.narrow = 520; // a frame has a fixed height, in which stacked panels would not fit
  }

  get scale() {
    return document.documentElement.classList.contains("projector") ? PROJECTOR_SCALE : 1;
  }

  get hasFailed() {
    return Boolean(python.isReady || python.failure); // Python would give the same answer again
  }

  // A figure's usual settings have a stored view. No other settings ever get its verdict.
  async ask(request, view) {
    const { figure, link, narrow, stroke, action } = request, { keys, opening } = view.spec;
    const isUsual = isSame(keys, link, opening) && !stroke && !action;
    if (figure && (isUsual ? !python.isReady || !view.reply : !python.isReady)) {
      const first = (await firstViewsOf(figure))?.at(narrow ? -1 : 0);
      if (first && isUsual) return first;
      if (first && !view.reply) view.show({ ...first, controls: [], buttons: [], python: "", isStandIn: true });
    }
    if (!python.isReady) view.withhold(WAITING);
    return python.ask(request).catch((error) => {
      throw python.failure && figure ? new Error(`${error.message} The picture is that of other settings, and Reset shows the usual ones.`) : error;
    });
  }
}

// Starting Python takes all that a small computer has, so the first picture goes before it.
function firstChart() {
  return Promise.race([new Promise((done) => addEventListener("drawn", done, { once: true })), pause(HEAD_START_MILLISECONDS)]);
}

function firstViewsOf(name) {
  const get = () => fetch(new URL(`views/${name}.json`, STATIC)).then((reply) => reply.json()).catch(() => void firstViews.delete(name));
  if (!firstViews.has(name)) firstViews.set(name, get());
  return firstViews.get(name);
}

function offerEmbedding(view) {
  const code = element("code"), copy = button("Copy", () => copyText(code, copy)), alone = element("a", { textContent: "Open it alone", target: "_blank" });
  const words = element("p", {}, "Paste this into a slide or a course page. It keeps the figure's present settings. ", alone, ".");
  const fold = element("details", { className: "python embedding" }, element("summary", { textContent: "Embed this figure" }), words, copy, element("pre", { tabIndex: 0 }, code));
  const describe = () => {
    const { name, keys, opening } = view.spec, height = 10 * Math.ceil(view.frame.offsetHeight / 10) + 160;
    alone.href = new URL(`figure/${name}/${isSame(keys, view.link, opening) ? "" : asQuery(view.link)}`, ROOT);
    const frame = element("iframe", { src: alone.href, title: view.header.firstChild.textContent, width: "100%", height, allowFullscreen: true });
    code.textContent = frame.outerHTML.replace("<iframe", '<iframe style="border: 0"');
  };
  fold.ontoggle = describe;
  view.onShow = () => fold.open && describe();
  view.extras.append(fold);
}

export class Page {
  views = [];

  constructor() {
    const { name, figures = {}, exercises, isAlone, pythonBytes } = JSON.parse(document.getElementById("data").textContent);
    for (const formula of document.querySelectorAll("main .math")) {
      window.katex?.render(formula.textContent, formula, { displayMode: formula.matches(".block"), throwOnError: false, strict: false });
    }
    if (!name) return;
    for (const figure of Object.keys(figures)) firstViewsOf(figure);
    loadPlotly().catch(() => {}); // a chart tries again, and says if it cannot
    python ??= new Python(pythonBytes, firstChart());
    const host = new Host(name, isAlone), settings = new PageSettings(Object.values(figures));
    for (const place of document.querySelectorAll("[data-figure]")) {
      const view = new FigureView(figures[place.dataset.figure], host, settings);
      if (!isAlone) offerEmbedding(view);
      this.add(view, place);
      // The first view of a figure imports its Python, which is better done before it is dragged.
      python.ask({ page: name, ...view.address, link: view.spec.opening, moving: true }).catch(() => {});
    }
    if (exercises) this.add(new ExercisesView(exercises, host), document.querySelector("[data-exercises]"));
    const landing = !isAlone && settings.landing();
    if (landing) goTo(`#figure-${landing}`, "main");
  }

  add(view, place) {
    this.views.push(view);
    place.replaceChildren(view.root);
  }

  restyle() {
    for (const view of this.views) view.restyle();
  }

  close() {
    for (const view of this.views) view.close();
  }
}
