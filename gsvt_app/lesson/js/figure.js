// One figure: its controls, its parts and its verdict. Python draws every view; see answering.py.
//
// A host is {ask(request, view), page, scale, pause, atOnce, hasFailed}. It takes `atOnce` requests of
// a figure at a time, `pause` milliseconds apart. Once it `hasFailed`, asking again would not help.
import { ChartView } from "./chart.js";
import { Controls } from "./controls.js";
import { button, element, isPointerDown, setHtml } from "./dom.js";
import { MatricesView } from "./matrices.js";
import { GalleryView, ReadoutView } from "./pictures.js";
import { PlayerView } from "./player.js";
import { isSame, only } from "./settings.js";

const VIEWS = { chart: ChartView, matrices: MatricesView, player: PlayerView, readout: ReadoutView, gallery: GalleryView };
const NARROW = 700; // pixels
const REST_MILLISECONDS = 60, JOB_MILLISECONDS = 250, RETRY_MILLISECONDS = 2000;
const JOB_WORDS = { queued: "Waiting for a free worker…", running: "Solving…", cancelled: "Cancelled before it finished." };

const asTexts = (value) => (Array.isArray(value) && value.length ? value : [String(value)]);

export class FigureView {
  parts = new Map();
  own = {}; // values that have been moved here, of which the last reply knew nothing
  asked = 0; // requests are numbered, so that a late reply never replaces a newer one
  newest = 0;
  underWay = 0;

  // `address` tells Python which figure this is: {figure} or {exercise}.
  constructor(spec, host, settings, address = { figure: spec.name }) {
    Object.assign(this, { spec, host, settings, address });
    this.controls = new Controls(this);
    this.verdict = element("div", { className: "verdict", role: "status" });
    this.caption = element("p", { className: "caption" });
    this.problem = element("p", { className: "problem", role: "alert" });
    this.job = element("p", { className: "job", hidden: true }, element("span"), button(""));
    this.cells = { verdict: element("div", {}, this.verdict) };
    const asRow = (row) => element("div", { className: "row" }, ...Object.entries(row).map(([name, share]) => {
      const cell = (this.cells[name] ??= element("div", { hidden: true }));
      cell.style.flexGrow = share;
      cell.dataset.part = name;
      return cell;
    }));
    const reset = button("Reset", () => this.replace(spec.opening), { className: "quiet", hidden: !spec.keys.length });
    this.header = element("header", {}, element("p", { className: "task", innerHTML: spec.task ?? "" }), reset);
    const footer = element("footer", {}, this.caption, this.job, this.controls.actions);
    this.frame = element("div", { className: "figure" }, this.header, this.controls.root, this.problem, ...spec.rows.map(asRow), footer);
    if (address.figure) this.frame.id = `figure-${spec.name}`;
    this.code = element("code");
    const copy = button("Copy", () => copyText(this.code, copy));
    this.python = element("details", { className: "python", hidden: true }, element("summary", { textContent: "Show the Python" }), copy, element("pre", { tabIndex: 0 }, this.code));
    const details = element("details", { className: "more", hidden: !spec.details.length }, element("summary", { textContent: "More about this run" }), ...spec.details.map(asRow));
    this.extras = element("div", { className: "extras" }, details, this.python);
    this.root = element("div", { className: "part" }, this.frame, this.extras);
    this.frame.ariaBusy = "true";
    settings.views.add(this);
    this.resizing = new ResizeObserver(() => {
      const width = this.root.clientWidth;
      if (!width || this.narrow === width < NARROW) return;
      this.root.classList.toggle("narrow", (this.narrow = width < NARROW));
      // Drawing would change the size that is being reported.
      setTimeout(() => this.follow());
    });
    this.resizing.observe(this.root);
  }

  get link() {
    return only(this.spec.keys, this.settings.link);
  }

  valueOf(key) {
    return this.own[key] ?? this.reply?.values[key];
  }

  move(key, value, isPlaying = false) {
    this.own[key] = value;
    this.settings.set([key], { [key]: asTexts(value) });
    if (this.reply) this.controls.update(this.reply.controls, this.reply.buttons);
    this.follow(isPlaying || isPointerDown());
  }

  replace(link, keys = this.spec.keys) {
    for (const view of this.parts.values()) view.pause?.();
    this.own = {};
    this.settings.set(keys, link);
    this.follow();
  }

  async press({ changes, saves }) {
    if (!saves) return this.replace(changes, Object.keys(changes));
    const { file } = await this.send({ action: "export" });
    if (file === undefined) return;
    const link = element("a", { href: URL.createObjectURL(new Blob([file], { type: "text/csv" })), download: saves });
    this.root.appendChild(link).click();
    link.remove();
  }

  // Python works out which settings a stroke changes.
  paint(stroke) {
    for (const view of this.parts.values()) view.pause?.();
    // One at a time, or a second stroke would be painted on the cells as they were before the first.
    this.painting = Promise.resolve(this.painting).then(async () => {
      const before = this.link, { link } = await this.send({ stroke });
      // Another request may have overtaken this one, and known nothing of the stroke.
      const changed = link ? this.spec.keys.filter((key) => !isSame([key], link, before)) : [];
      if (!isSame(changed, link, this.settings.link)) this.replace(link, changed);
    });
  }

  catchUp() {
    if (this.sent && !isSame(this.spec.keys, this.sent, this.settings.link)) this.follow();
  }

  // Requests leave at a steady pace without waiting for one another, so a slow network delays the
  // pictures but does not thin them out. Whatever happens between two is merged into the next.
  follow(moving = false) {
    clearTimeout(this.later);
    this.wanted = { moving };
    if (this.isClosed || this.pacing || this.underWay >= this.host.atOnce) return;
    this.wanted = null;
    this.pacing = setTimeout(() => {
      this.pacing = null;
      if (this.wanted) this.follow(this.wanted.moving);
    }, this.host.pause);
    this.send({ moving });
  }

  // Once hands are off, it asks again.
  followAfter(milliseconds) {
    clearTimeout(this.later);
    const isHeld = () => isPointerDown() || [...this.parts.values()].some((view) => view.isPlaying);
    this.later = setTimeout(() => (isHeld() ? this.followAfter(milliseconds) : this.follow()), milliseconds);
  }

  async send(more) {
    const number = ++this.asked, link = (this.sent = this.link);
    const request = { page: this.host.page, ...this.address, link, narrow: this.narrow, ...more };
    this.frame.ariaBusy = "true";
    this.underWay++;
    const reply = await this.host.ask(request, this).catch((error) => ({ failure: error.message }));
    this.underWay--;
    if (this.isClosed || number < this.newest) return reply;
    this.newest = number;
    const isLatest = number === this.asked && isSame(this.spec.keys, link, this.settings.link);
    if (reply.failure) {
      this.problem.textContent = reply.failure;
      this.withhold("");
      if (!this.host.hasFailed) this.followAfter(RETRY_MILLISECONDS);
    } else {
      if (isLatest) this.own = {};
      this.show(reply);
      if (isLatest) this.arrive(reply, more.moving);
    }
    if (this.wanted) this.follow(this.wanted.moving);
    return reply;
  }

  arrive(reply, moving) {
    if (!reply.waits) this.frame.ariaBusy = "false";
    if (moving) return this.followAfter(REST_MILLISECONDS);
    this.settings.set(this.spec.keys, (this.sent = reply.link));
    this.settings.rested();
    if (["queued", "running"].includes(reply.job?.status)) this.followAfter(JOB_MILLISECONDS);
  }

  show(reply) {
    this.reply = reply.waits ? { ...this.reply, ...reply } : reply;
    this.controls.update(reply.controls, this.reply.buttons);
    if (reply.waits) return;
    this.problem.textContent = reply.problem ?? "";
    if (reply.colour && this.address.figure) document.documentElement.style.setProperty("--penalty-colour", reply.colour);
    this.cells.verdict.className = "";
    setHtml(this.verdict, reply.verdict);
    setHtml(this.caption, reply.caption);
    if (reply.python) this.code.textContent = reply.python;
    this.python.hidden = !this.code.textContent || Boolean(reply.problem);
    this.showJob(reply.job);
    for (const [name, cell] of Object.entries(this.cells)) {
      const part = reply.parts?.[name];
      // An exercise may hold a setting still, and then has no use for its player.
      cell.hidden = name !== "verdict" && (!part || (part.kind === "player" && !this.spec.keys.includes(part.setting)));
      if (!part) continue;
      cell.inert = Boolean(reply.isStandIn);
      if (!this.parts.has(name)) cell.append(this.parts.set(name, new VIEWS[part.kind](this)).get(name).root);
      this.parts.get(name).update({ ...part, name, scale: this.host.scale });
    }
    this.onShow?.(reply);
  }

  // Its picture is not that of its settings, so the sentences about that picture are taken away.
  withhold(message) {
    setHtml(this.verdict, message && `<p>${message}</p>`);
    setHtml(this.caption);
    this.cells.verdict.className = "withheld";
  }

  showJob(job) {
    const [words, action] = this.job.children, isActive = ["queued", "running"].includes(job?.status);
    this.job.hidden = !job;
    words.textContent = job?.error || JOB_WORDS[job?.status];
    action.textContent = isActive ? "Cancel" : "Run again";
    action.onclick = () => this.send({ action: isActive ? "cancel" : "again" });
  }

  // After a change of theme, or of the projector's scale.
  restyle() {
    for (const view of this.parts.values()) view.restyle?.(this.host.scale);
  }

  close() {
    this.isClosed = true;
    clearTimeout(this.later);
    this.resizing.disconnect();
    this.settings.views.delete(this);
    for (const view of this.parts.values()) view.close?.();
  }
}

// The text is left selected, so that it can be copied by hand where the clipboard is out of reach.
export async function copyText(node, pressed) {
  getSelection().selectAllChildren(node);
  const label = (pressed.label ??= pressed.textContent);
  try {
    await navigator.clipboard.writeText(node.textContent);
    pressed.textContent = "Copied";
  } catch {
    pressed.textContent = "Press Ctrl+C";
  }
  setTimeout(() => (pressed.textContent = label), 2000);
}
