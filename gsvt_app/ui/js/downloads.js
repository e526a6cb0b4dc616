// The editor's buttons that save a file. A plain link could not retry, or say why it failed.
import { element } from "../../lesson/js/dom.js";
import { Refusal } from "./requests.js";
import { checkDownload } from "./sandbox.js";
import { writeNote } from "./tab-storage.js";

const KEPT_MILLISECONDS = 60_000; // Safari reads the file only once the visitor has agreed to the download

export class Downloads {
  status = "";

  constructor(editor) {
    this.editor = editor;
    const { name, savings } = editor.data;
    const files = savings.map(([label, suffix, cost]) => [label, `result${suffix}`, `${name}-repaired${suffix}`, cost]);
    files.push(["Mask", "mask.png", `${name}-mask.png`, "White where you painted."]);
    const wire = (button, textContent, file, saveAs) => Object.assign(button, { textContent, onclick: () => this.save(file, saveAs) });
    const [label, file, saveAs, cost] = files[0];
    wire(editor.find(".save"), `Save ${label.replace("Lossless ", "")}`, file, saveAs).title = cost;
    editor.find(".formats .panel").replaceChildren(...files.map((each) => element("p", {}, wire(element("button"), ...each), each[3])));
  }

  report(status) {
    this.status = status;
    this.editor.draw();
  }

  // Waits for any repair that is under way, so that the file holds every stroke on the screen.
  async save(file, saveAs) {
    if (this.isSaving) return;
    const { editor } = this, { repairs } = editor;
    let step;
    const path = async () => {
      await repairs.catchUp();
      if (repairs.firstMissing >= 0) throw new Refusal("A stroke could not be repaired. Undo it, or try it again.");
      step = editor.steps[editor.cursor - 1]?.id ?? "";
      return `${file}?step=${step}`;
    };
    this.isSaving = true;
    this.report("Saving…");
    try {
      const blob = await repairs.fetch(path, { onStatus: (text) => this.report(`Saving… ${text}`), onTrouble: (text) => this.report(text) });
      const link = element("a", { href: URL.createObjectURL(blob), download: saveAs });
      link.click();
      this.report("");
      const wasDownloaded = await checkDownload(link.href);
      setTimeout(() => URL.revokeObjectURL(link.href), KEPT_MILLISECONDS);
      if (!wasDownloaded) return;
      if (editor.data.photo && file !== "mask.png") writeNote("saved", step);
    } catch (error) {
      this.report(`Nothing was saved. ${error.message}`);
    } finally {
      this.isSaving = false;
    }
  }
}
