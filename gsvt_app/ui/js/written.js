// The figures and exercises of a written page, in the served app. They ask the server for their
// views and keep the address themselves, so that using them never runs Streamlit's script again.
import { ExercisesView } from "../../lesson/js/exercises.js";
import { FigureView } from "../../lesson/js/figure.js";
import { goTo } from "../../lesson/js/scrolling.js";
import { isSame, only, PageSettings } from "../../lesson/js/settings.js";
import { mounted } from "./mounting.js";
import { MARKUP } from "./streamlit-markup.js";

const LONGEST_WAIT = 30_000; // for one view, in milliseconds

class Host {
  pause = 36; // enough for the eye, and a class can drag at once
  atOnce = 4; // a browser opens six connections to one server

  constructor({ name, arrival, figures, shared, elsewhere, hasWorkbench }) {
    Object.assign(this, { page: name, arrival, shared, reported: {} });
    this.settings = new PageSettings(Object.values(figures), { elsewhere, onRest: (link) => this.share(link) });
    const landing = this.settings.landing(!hasWorkbench);
    if (landing) goTo(`#figure-${landing}`, MARKUP.page);
  }

  async ask(request) {
    const options = { method: "POST", body: JSON.stringify(request), signal: AbortSignal.timeout(LONGEST_WAIT) };
    const reply = await fetch(this.url, options).catch(() => null);
    if (!reply?.ok) throw new Error("The server did not answer, so this figure is out of date. It will keep trying.");
    return reply.json();
  }

  // Pages of Streamlit's own widgets have some of the same settings.
  share(link) {
    const keys = this.shared.filter((key) => this.settings.keys.includes(key));
    // A report that crossed a click on a link would keep the visitor on this page.
    const isBusy = document.querySelector(MARKUP.running) || location.pathname !== this.settings.path;
    clearTimeout(this.sharing);
    if (host !== this || isSame(keys, link, this.reported)) return;
    if (isBusy || !this.report) this.sharing = setTimeout(() => this.share(link), 200);
    else this.report(Object.fromEntries(keys.map((key) => [key, (this.reported = only(keys, link))[key] ?? null])));
  }
}

let host = null;

export default function ({ data: { page, figure }, parentElement, setTriggerValue }) {
  if (host?.arrival !== page.arrival) host = new Host(page);
  Object.assign(host, { url: new URL(page.url, document.baseURI), scale: page.scale });
  if (!figure) host.report = (link) => setTriggerValue("shared", link);
  const make = () => (figure ? new FigureView(page.figures[figure], host, host.settings) : new ExercisesView(page.exercises, host));
  const [view, cleanUp] = mounted(parentElement, page.arrival, make);
  view.restyle(); // Streamlit also calls this when the theme changes
  return cleanUp;
}
