// "Find dust and scratches". The editor's `search` and its collected strokes are the draft of a step,
// and this shows what the server would repair for it.
import { showOverlay } from "./layers.js";
import { Interrupted } from "./requests.js";

const FIRST_SEARCH = { tone: "both", sensitivity: 0.5 };
const SETTLING = 200; // milliseconds for which a slider must rest, as each search is of the whole picture

export class Dust {
  shown = null; // the latest answer: its draft, its number of strokes, and its share or its problem

  constructor(editor) {
    this.editor = editor;
    const { find, frame } = editor;
    find(".find").onclick = () => this.begin();
    find(".cancel").onclick = () => this.cancel();
    find(".apply").onclick = () => this.apply();
    find(".tone").onchange = find(".sensitivity").oninput = () => {
      editor.search = { tone: find(".tone").value, sensitivity: find(".sensitivity").value / 100 };
      clearTimeout(this.settling);
      this.settling = setTimeout(() => editor.record(), SETTLING);
      editor.draw();
    };
    const brushes = [find(".rub"), find(".confine")];
    for (const brush of brushes) {
      brush.onclick = () => {
        for (const each of brushes) each.ariaPressed = each === brush;
        find(".pan").ariaPressed = false;
        editor.draw();
      };
    }
    frame.addEventListener("keydown", ({ key }) => key === "Enter" && editor.search && this.apply());
  }

  // Everything that the proposal depends on, as text.
  get draft() {
    const { search, collected, data, lastStep } = this.editor;
    return search && JSON.stringify({ id: `after ${lastStep}`, search, strokes: collected, growth: data.options.growth });
  }

  get isBusy() {
    return Boolean(this.editor.search) && this.draft !== this.shown?.draft;
  }

  get strokesShown() {
    return this.editor.search ? (this.shown?.strokes ?? 0) : 0;
  }

  get status() {
    if (!this.editor.search) return "";
    if (this.isBusy) return this.trouble || "Looking for dust and scratches…";
    const { share, problem } = this.shown;
    if (problem) return problem;
    if (!share) return "Nothing is marked. Try a higher sensitivity.";
    const amount = share < 0.0001 ? "Under 0.01%" : share.toLocaleString("en", { style: "percent", maximumFractionDigits: 2 });
    const advice = this.editor.isErasing ? "Rub out any detail that should stay. Tears and stains can be painted after Apply." : "Paint the region in which to repair.";
    return `${amount} is marked. ${advice}`;
  }

  // A search that was just undone comes back with its corrections, to be adjusted.
  begin() {
    const { editor } = this;
    editor.commit();
    const undone = editor.steps[editor.cursor];
    Object.assign(editor, { search: undone?.search ?? FIRST_SEARCH, collected: undone?.search ? [...undone.strokes] : [] });
    editor.record();
    editor.frame.focus({ preventScroll: true });
  }

  cancel() {
    Object.assign(this.editor, { search: null, collected: [] });
    this.editor.record();
    this.editor.find(".find").focus({ preventScroll: true });
  }

  apply() {
    if (!this.shown?.share) return;
    this.editor.commit();
    this.editor.frame.focus({ preventScroll: true });
  }

  draw() {
    const { find, root, search, view } = this.editor;
    if (!search) this.shown = null;
    find(".overlay").hidden = !this.shown?.draft || Boolean(this.shown.problem);
    find(".apply").disabled = !this.shown?.share;
    if (search) {
      find(".tone").value = search.tone;
      find(".sensitivity").value = Math.round(100 * search.sensitivity);
    }
    if (root.classList.contains("finding") === Boolean(search)) return;
    root.classList.toggle("finding");
    view.resized(); // the toolbar has another height
  }

  // One request at a time, until the proposal on show is for the present draft.
  async catchUp() {
    if (this.isAsking) return;
    this.isAsking = true;
    while (this.isBusy && this.editor.root.isConnected) await this.ask();
    this.isAsking = false;
  }

  async ask() {
    const { editor, draft } = this, { repairs } = editor, strokes = editor.collected.length;
    const report = (text) => {
      this.trouble = text;
      editor.draw();
    };
    const options = { body: draft, wanted: () => Boolean(editor.search), onTrouble: report, onStatus: (text) => report(text && `Looking for dust and scratches… ${text}`) };
    try {
      const reply = await repairs.fetch(async () => `proposal?step=${await repairs.finish()}`, options);
      const { url, share } = JSON.parse(await reply.text());
      await showOverlay(editor.find(".overlay"), url);
      this.shown = { draft, strokes, share };
    } catch (error) {
      if (!(error instanceof Interrupted)) this.shown = { draft, strokes: 0, problem: error.message };
    }
    report("");
  }
}
