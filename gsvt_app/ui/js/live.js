// Streamlit reports a slider only on release. While one moves, its scene is fetched and redrawn here.
const PAUSE_MILLISECONDS = 36; // between requests: enough for the eye, and a class can drag at once
const MOST_REQUESTS = 5; // under way at once; a browser opens six connections to one server
const LONGEST_WAIT = 5000; // for one frame, in milliseconds
const REPORT_MILLISECONDS = 300; // of rest, after which Streamlit is told what a part has moved
const scenes = new Map();

class Scene {
  views = new Map();
  own = {}; // settings that a part itself has moved, and that the server may not have heard of
  frames = new Map(); // those fetched since the server last spoke, by their query
  asked = 0; // requests are numbered, so that a late reply never replaces a newer one
  newest = 0;
  underWay = 0;

  constructor(url) {
    this.url = url;
  }

  // What the server last sent through Streamlit. A stale reply must not undo a drag in progress.
  receive(view, part) {
    if (view.served !== part) this.frames.clear();
    view.served = part;
    this.views.set(part.name, view);
    if (part.live.resets !== this.resets) this.own = {}; // a question or Reset has set the controls
    ({ values: this.values, resets: this.resets } = part.live);
    for (const [key, value] of Object.entries(this.own)) if (this.values[key] === value) delete this.own[key];
    if (view.shown && this.changes().size) return this.follow();
    this.show(view, part);
    this.markPending(false);
  }

  changes() {
    const now = Object.keys(this.values).map((key) => [key, this.own[key] ?? this.sliderOf(key)?.valueAsNumber]);
    const differs = ([key, value]) => value !== undefined && value !== this.values[key] && (key in this.own || this.touched?.has(key));
    return new URLSearchParams(now.filter(differs));
  }

  get figure() {
    return this.views.values().next().value?.root.closest("[class*=st-key-figure_]");
  }

  // Its own figure's slider, which may be a second view of a control that another figure has too.
  sliderOf(key) {
    return this.figure?.querySelector(`:is(.st-key-${key}, .st-key-${key}_again) input[type=range]`);
  }

  moved(key) {
    (this.touched ??= new Set()).add(key);
    this.follow();
  }

  move(key, value) {
    clearTimeout(this.reporting);
    this.own[key] = value;
    this.follow();
  }

  reportSoon(view) {
    clearTimeout(this.reporting);
    this.reporting = setTimeout(() => {
      if (isAwaitingServer() || pointerIsDown) this.reportSoon(view);
      else if (Object.keys(this.own).length) view.report({ ...this.own });
    }, REPORT_MILLISECONDS);
  }

  // Requests leave at a steady pace without waiting for one another, so a slow network delays the
  // pictures but does not thin them out. Whatever happens between two is merged into the next.
  follow() {
    clearTimeout(this.settling);
    this.wanted = Boolean(this.pacing) || this.underWay >= MOST_REQUESTS;
    this.pacing ??= setTimeout(() => {
      this.pacing = null;
      if (this.wanted) this.follow();
      else this.settle();
    }, PAUSE_MILLISECONDS);
    if (!this.wanted) this.showFrame(++this.asked);
  }

  async showFrame(number) {
    const parts = this.changes().size ? await this.fetchFrame() : null, isServed = !this.changes().size;
    if (number < this.newest) return;
    this.newest = number;
    for (const [name, view] of this.views) {
      const part = isServed ? view.served : parts?.[name] && { ...view.served, slider: null, ...parts[name], moving: true };
      if (part) this.show(view, part);
    }
    this.markPending(!isServed);
  }

  async fetchFrame() {
    const asked = this.changes();
    // The server may have moved on since, so it is told of every slider that has been touched.
    for (const key of this.touched ?? []) if (this.sliderOf(key)) asked.set(key, this.sliderOf(key).value);
    const query = String(asked), { frames } = this;
    if (frames.has(query)) return frames.get(query);
    this.underWay++;
    const parts = fetch(`${this.url}?${query}`, { signal: AbortSignal.timeout(LONGEST_WAIT) }).then((reply) => reply.json()).catch(() => void frames.delete(query));
    frames.set(query, parts);
    return parts.finally(() => this.underWay--);
  }

  // Once hands are off, the server's next word counts, whatever it is: a question may reset all.
  settle() {
    this.settling = setTimeout(() => {
      if (pointerIsDown || this.underWay) return this.settle();
      this.touched = null;
    }, 300);
  }

  show(view, part) {
    if (view.shown !== part) view.update((view.shown = part));
  }

  // Sentences are not redrawn during a drag, so they are faded until they are true again.
  markPending(pending) {
    for (const verdict of this.figure?.querySelectorAll("[class*=st-key-derived]") ?? []) verdict.toggleAttribute("data-behind", pending);
  }

  leave(view) {
    if (this.views.get(view.served.name) === view) this.views.delete(view.served.name);
    if (this.views.size) return;
    scenes.delete(this.url);
    clearTimeout(this.reporting);
  }
}

let pointerIsDown = false, grabbed = null;
export const isPointerDown = () => pointerIsDown;
addEventListener("pointerdown", (event) => ([pointerIsDown, grabbed] = [true, event.target.closest?.("[class*=st-key-]")]), true);
for (const type of ["pointerup", "pointercancel"]) addEventListener(type, () => ([pointerIsDown, grabbed] = [false, null]), true);

new MutationObserver((changes) => {
  for (const { target } of changes) {
    if (target !== document.activeElement && !grabbed?.contains(target)) continue;
    for (const scene of scenes.values()) {
      const key = Object.keys(scene.values).find((each) => scene.sliderOf(each) === target);
      if (key) scene.moved(key);
    }
  }
}).observe(document.body, { subtree: true, attributeFilter: ["aria-valuetext"] });

// A report carries every control's value, so one sent now would undo a change still on its way back.
let reportedAt = -Infinity;
const isAwaitingServer = () => performance.now() < reportedAt + 600 || Boolean(document.querySelector("[data-test-script-state=running]"));

// A Streamlit component from a class with `root` and `update(part)`, and perhaps `close()`.
export function component(View) {
  return ({ data, parentElement, setTriggerValue }) => {
    const view = (parentElement.view ??= new View()), json = new TextDecoder().decode(data);
    if (view.root.parentNode !== parentElement) parentElement.append(view.root);
    view.report = (value) => {
      reportedAt = performance.now();
      setTriggerValue("event", value);
    };
    const part = json === view.json ? view.served : JSON.parse(json), url = part.live?.url;
    if (view.scene && view.scene.url !== url) view.scene.leave(view);
    if (url && !scenes.has(url)) scenes.set(url, new Scene(url));
    Object.assign(view, { json, scene: scenes.get(url) });
    if (view.scene) view.scene.receive(view, part);
    else if (view.served !== part) view.update((view.served = part));
    view.restyle?.();
    // Streamlit also cleans up after a call that a later one has overtaken, while the part lives on.
    return () => setTimeout(() => {
      if (view.root.isConnected || parentElement.view !== view) return;
      view.scene?.leave(view);
      view.close?.();
      view.root.remove();
      parentElement.view = null;
    });
  };
}
