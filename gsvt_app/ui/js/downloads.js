// The buttons that save a file. A plain link could not retry, or say why it failed.
import { element } from "../../lesson/js/dom.js";
import { ask } from "./requests.js";
import { checkDownload } from "./sandbox.js";
import { writeNote } from "./tab-storage.js";

const KEPT_MILLISECONDS = 60_000; // Safari reads the file only once the visitor has agreed to the download

// Resolves to whether the download is known to have gone ahead.
async function download(blob, saveAs) {
  const link = element("a", { href: URL.createObjectURL(blob), download: saveAs });
  link.click();
  const wasDownloaded = await checkDownload(link.href);
  setTimeout(() => URL.revokeObjectURL(link.href), KEPT_MILLISECONDS);
  return wasDownloaded;
}

// The editor's.
export class Downloads {
  status = "";

  constructor(editor) {
    this.editor = editor;
    const { name, savings } = editor.data;
    const files = savings.map(([label, suffix, cost]) => [label, `result${suffix}`, `${name}-repaired${suffix}`, cost]);
    files.push(["Mask", "mask.png", `${name}-mask.png`, "White where pixels were filled."]);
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
    const path = async () => `${file}?step=${(step = await repairs.finish())}`;
    this.isSaving = true;
    this.report("Saving…");
    try {
      const blob = await repairs.fetch(path, { onStatus: (text) => this.report(`Saving… ${text}`), onTrouble: (text) => this.report(text) });
      this.report("");
      const wasDownloaded = await download(blob, saveAs);
      if (wasDownloaded && editor.data.photo && file !== "mask.png") writeNote("saved", step);
    } catch (error) {
      this.report(`Nothing was saved. ${error.message}`);
    } finally {
      this.isSaving = false;
    }
  }
}

// Those under a repair that the page has made.
export default function ({ data, parentElement }) {
  const row = parentElement.querySelector(".root") ?? parentElement.appendChild(element("div", { className: "root tools files" }));
  if (row.shown === JSON.stringify(data.files)) return;
  row.shown = JSON.stringify(data.files);
  const status = element("span", { role: "status" });
  const save = async (url, saveAs) => {
    try {
      const blob = await ask(url, { onTrouble: (text) => (status.textContent = text) });
      status.textContent = "";
      await download(blob, saveAs);
    } catch (error) {
      status.textContent = `Nothing was saved. ${error.message || "The server no longer has this result. Press Repair."}`;
    }
  };
  row.replaceChildren(...data.files.map(([label, url, saveAs, title]) => element("button", { textContent: label, title, onclick: () => save(url, saveAs) })), status);
}
