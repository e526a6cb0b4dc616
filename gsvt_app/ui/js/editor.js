import { element } from "../../lesson/js/dom.js";
import { Canvas, mount } from "./canvas.js";
import { Downloads } from "./downloads.js";
import { Dust } from "./dust.js";
import { EDITOR } from "./editor-markup.js";
import { showRepairs } from "./layers.js";
import { MARKUP } from "./streamlit-markup.js";
import { isAllKept, ownPhoto } from "./tab-storage.js";

// The large canvas, on which the server repairs each step.
class Editor extends Canvas {
  action = ["repair", "Repairing"];

  constructor(root, data) {
    super(root, data, EDITOR, data.photo ? "history" : `history of ${data.sample}`);
    const { find, frame } = this;
    this.downloads = new Downloads(this);
    this.dust = new Dust(this);
    this.view.inset = () => find(".tools").offsetHeight;
    find(".repair").onclick = () => this.commit();
    // So that the keys work without a first click, which would paint.
    frame.onpointerenter = () => document.activeElement?.matches("input:not([aria-expanded=false]), textarea") || frame.focus({ preventScroll: true });
    if (document.activeElement?.closest(".opener")) frame.focus({ preventScroll: true });
    this.keys.f = () => (this.search ? this.dust.cancel() : this.dust.begin());
    this.keys.escape = () => this.search && this.dust.cancel();
  }

  // While there is a search for dust, the collected strokes correct its proposal.
  get isErasing() {
    return Boolean(this.search) && this.isOn(".rub");
  }

  get isCollecting() {
    return Boolean(this.search) || this.isOn(".collect");
  }

  get unsettled() {
    const { steps, cursor, collected, repairs, dust } = this;
    const waiting = steps.slice(0, cursor).filter(({ id, search }) => !search && !repairs.layers.has(id));
    return [...waiting.flatMap(({ strokes }) => strokes), ...collected.slice(dust.strokesShown)];
  }

  get isBusy() {
    return this.dust.isBusy;
  }

  get status() {
    const hint = this.steps.length || this.collected.length || this.stroke ? "" : "Paint over what should go, or press Find";
    const warning = isAllKept() || !this.steps.length ? "" : "This browser cannot keep your work, so save it before you leave.";
    return this.downloads.status || this.dust.status || warning || hint;
  }

  // From its own top to the foot of the first screen.
  resized() {
    const top = this.root.getBoundingClientRect().top + (document.querySelector(MARKUP.scroller)?.scrollTop ?? 0);
    this.root.style.height = `${Math.max(innerHeight - top - 8, 320)}px`;
    super.resized();
  }

  draw() {
    showRepairs(this.find(".repairs"), this.repairs.layers, this.steps, this.cursor);
    this.find(".repair").hidden = !this.collected.length;
    this.dust.draw();
    super.draw();
  }

  changed() {
    if (!this.downloads.isSaving) this.downloads.status = "";
    this.dust.catchUp();
    super.changed();
  }
}

export default function ({ data, parentElement }) {
  const root = parentElement.querySelector(".root"), own = ownPhoto();
  // A new session offers a sample until the tab has sent its photograph again. Do not show that.
  if (own && data.photo !== own.id) {
    if (root?.editor?.data.photo === own.id) return;
    root?.remove();
    parentElement.append(element("div", { className: "root waiting", role: "status", textContent: `Restoring ${own.name}…` }));
    return;
  }
  return mount(Editor, parentElement, data, [document.body, document.querySelector(".st-key-masthead")]);
}
