// Has the server carry out the canvas's steps, one after another, and fetches the pieces that changed.
// If the server has lost them, the same loop replays the history from its first step.
import { element } from "../../lesson/js/dom.js";
import { placed, showBlob } from "./layers.js";
import { ask, awaitNewSession, Interrupted, isConnected, Refusal, RESTORING } from "./requests.js";

const PING_MILLISECONDS = 3000;
const PIECES_AT_ONCE = 6; // a browser queues any more, and on a slow line they would seem to have stalled

export class Repairs {
  layers = new Map(); // the pieces of each repaired step, by its id
  known = []; // the ids of the steps that the server has, in order
  status = "";
  refused = null; // the step that the server cannot repair

  constructor(editor) {
    this.editor = editor;
    this.pinging = setInterval(() => this.ping(), PING_MILLISECONDS);
  }

  // While Streamlit is disconnected, find out early that the server is back.
  async ping() {
    if (!this.editor.root.isConnected) return clearInterval(this.pinging);
    if (this.isPinging || isConnected()) return;
    this.isPinging = true;
    await this.fetch("ping", { wanted: () => !isConnected() }).catch(() => {});
    this.isPinging = false;
  }

  // The place in the history of the first step that the server lacks, or −1.
  get firstMissing() {
    const { steps, cursor, data } = this.editor;
    if (this.url !== data.url) Object.assign(this, { url: data.url, known: [], refused: null });
    return steps.slice(0, cursor).findIndex(({ id }, at) => this.known[at] !== id);
  }

  // One request to the present session. If the server has lost that, it fails once there is a new one.
  async request(path, { wanted = () => true, ...options } = {}) {
    const { editor } = this, { url } = editor.data;
    const isCurrent = () => editor.root.isConnected && editor.data.url === url && wanted();
    try {
      return await ask(url + path, { ...options, wanted: isCurrent });
    } catch (error) {
      if (error instanceof Interrupted && isCurrent()) {
        options.onTrouble?.(RESTORING);
        await awaitNewSession(isCurrent, () => !editor.stroke);
      }
      throw error;
    }
  }

  // A file from whichever session the server has. `path` may be a function, called before each try.
  async fetch(path, { wanted = () => true, ...options } = {}) {
    for (;;) {
      try {
        return await this.request(typeof path === "string" ? path : await path(), { wanted, ...options });
      } catch (error) {
        if (!(error instanceof Interrupted && this.editor.root.isConnected && wanted())) throw error;
      }
    }
  }

  report(status) {
    this.status = status;
    this.editor.draw();
  }

  // Resolves once the server has every step that is not undone, or has refused one.
  catchUp() {
    return (this.catchingUp ??= this.repairAll().finally(() => (this.catchingUp = null)));
  }

  // Resolves to the id of the last step, once the server has it.
  async finish() {
    await this.catchUp();
    if (this.firstMissing >= 0) throw new Refusal("A stroke could not be repaired. Undo it, or try it again.");
    return this.editor.lastStep;
  }

  retry() {
    this.refused = null;
    this.editor.changed();
  }

  async repairAll() {
    await null; // so that `catchingUp` is set before anything is drawn
    for (let at; (at = this.firstMissing) >= 0 && this.editor.root.isConnected; ) {
      const step = this.editor.steps[at];
      if (step === this.refused) return;
      try {
        await this.repair(step, at);
      } catch (error) {
        if (error instanceof Interrupted) continue;
        this.refused = step;
        if (this.layers.get(step.id)?.className === "sketch") this.layers.delete(step.id);
        return this.report(error.message);
      }
    }
    this.report("");
  }

  async repair(step, at) {
    const { editor } = this, wanted = () => this.firstMissing === at && editor.steps[at] === step;
    const [action, verb] = editor.action, doing = at + 1 < editor.cursor ? `${verb} ${at + 1} of ${editor.cursor}…` : `${verb}…`;
    const onStatus = (text, sketch) => {
      if (sketch && !this.layers.has(step.id)) this.layers.set(step.id, element("div", { className: "sketch" }, Object.assign(placed(sketch.box), { src: sketch.url })));
      this.report(`${doing} ${text}`);
    };
    const options = { wanted, onStatus, onTrouble: (text) => this.report(text) };
    const { url } = this;
    this.report(doing);
    this.known.length = at; // the server drops whatever followed here before
    const reply = await this.request(`${action}?step=${this.known[at - 1] ?? ""}`, { ...options, body: JSON.stringify(step) });
    const pieces = JSON.parse(await reply.text()).map((box) => placed(box)), queue = pieces.entries();
    const fetchPieces = async () => {
      for (const [number, piece] of queue) await showBlob(piece, await this.request(`piece.png?step=${step.id}&number=${number}`, options));
    };
    await Promise.all(Array.from({ length: PIECES_AT_ONCE }, fetchPieces));
    this.layers.set(step.id, element("div", {}, ...pieces));
    if (url === this.url) this.known[at] = step.id;
  }
}
