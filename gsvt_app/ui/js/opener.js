// The buttons that open and close the visitor's photograph. The tab keeps the file, and this sends it
// to the server whenever the server lacks it: after a reload, a long disconnection or a restart.
import { element, pause, randomId } from "../../lesson/js/dom.js";
import { ask, awaitNewSession, Interrupted, RESTORING } from "./requests.js";
import { confirmDiscarding } from "./sandbox.js";
import { MARKUP } from "./streamlit-markup.js";
import { closedPhotos, forgetPhoto, hasUnsavedRepairs, isAllKept, keepPhoto, noteClosed, noteServerClosed, ownPhoto, photoFile } from "./tab-storage.js";

const DECODING = 120_000; // milliseconds for the server to read a large picture behind others
const REMINDERS = 8; // pauses between two requests that the page be drawn again
const NOT_KEPT = "This browser cannot keep the photo through a reload, so save your repairs before you leave.";

const mayDiscard = () => !hasUnsavedRepairs() || confirmDiscarding(`Your repairs to ${ownPhoto().name} are not saved. Discard them?`);

class LostFile extends Error {}

class Opener {
  constructor() {
    this.input = element("input", { type: "file", hidden: true, ariaLabel: "Your picture" });
    this.openButton = element("button", { textContent: "Open a photo", title: "JPEG, HEIC, PNG and more. You can also drop or paste one", onclick: () => this.input.click() });
    this.closeButton = element("button", { textContent: "Close photo", onclick: () => this.close() });
    this.message = element("div", { className: "message", role: "status", onclick: () => this.say("") });
    this.root = element("div", { className: "opener part" }, this.input, this.openButton, this.closeButton, this.message);
    this.input.onchange = () => this.choose(this.input.files[0]);
    addEventListener("sessionlost", () => this.root.isConnected && this.rerun());
    // A file dropped anywhere would otherwise replace the page.
    const isOurs = (event) => this.root.isConnected && event.dataTransfer?.types.includes("Files") && !event.target.closest?.(MARKUP.uploader);
    addEventListener("dragover", (event) => isOurs(event) && event.preventDefault());
    addEventListener("drop", (event) => {
      if (!isOurs(event)) return;
      event.preventDefault();
      this.choose(event.dataTransfer.files[0]);
    });
    addEventListener("paste", (event) => this.root.isConnected && this.paste(event));
  }

  paste(event) {
    const { files, types } = event.clipboardData;
    const isTyping = event.composedPath()[0].matches?.("textarea, input:not([type=range], [type=checkbox], [readonly])");
    if (isTyping && (!files.length || types.includes("text/plain"))) return;
    event.preventDefault();
    if (files.length) this.choose(files[0]);
    else this.say("The clipboard holds no picture. Copy the picture itself, and not its address.", true);
  }

  say(text, isProblem = false) {
    this.message.textContent = text;
    this.message.role = isProblem ? "alert" : "status";
  }

  async choose(chosen) {
    if (!chosen) return;
    try {
      if (chosen.size > this.data.mostBytes) return this.say(`${chosen.name} is larger than the ${this.data.mostBytes / 1e6} MB that this server takes.`, true);
      if (!(await mayDiscard())) return;
      // A copy, because the file on disk may be overwritten, even by the repaired picture.
      this.chosen = { id: randomId(), file: new File([await chosen.arrayBuffer()], chosen.name) };
      this.synchronise();
    } catch {
      this.say(`The browser could not read ${chosen.name}.`, true);
    } finally {
      this.input.value = "";
    }
  }

  async close() {
    if (!this.chosen && !(await mayDiscard())) return;
    if (this.chosen) noteClosed(this.chosen.id);
    else forgetPhoto();
    this.chosen = null;
    this.say("");
    this.openButton.focus();
    this.synchronise();
  }

  get wantedId() {
    return (this.chosen ?? ownPhoto())?.id ?? null;
  }

  get heldId() {
    return this.sent?.url === this.data.url ? this.sent.id : this.data.held;
  }

  // Works until the server holds the photograph that this tab holds, and no other.
  async synchronise() {
    this.closeButton.hidden = !this.wantedId;
    this.closeButton.title = `Remove ${ownPhoto()?.name ?? "it"} from this browser and from the server`;
    if (this.working) return;
    this.working = true;
    while (this.root.isConnected && (closedPhotos().length || this.wantedId !== this.heldId)) {
      const closing = closedPhotos()[0] ?? (this.wantedId ? null : this.heldId);
      await (closing ? this.closeOnServer(closing) : this.sendOnce());
    }
    this.working = false;
    this.closeButton.hidden = !this.wantedId;
  }

  // Even if this session does not hold it, because one from before a reload may.
  async closeOnServer(id) {
    const { url } = this.data, wanted = () => this.root.isConnected && url === this.data.url;
    try {
      await ask(`${url}close?id=${id}`, { body: "", wanted });
    } catch (error) {
      if (error instanceof Interrupted) return awaitNewSession(wanted);
      this.say(`The server keeps the photo until a minute after this tab is closed. ${error.message}`, true);
    }
    noteServerClosed(id);
    if (id !== this.heldId) return;
    this.sent = { url, id: null };
    this.redrawPage(null, () => wanted() && !this.wantedId);
  }

  async sendOnce() {
    const { url } = this.data, id = this.wantedId, chosen = this.chosen;
    const wanted = () => this.root.isConnected && url === this.data.url && id === this.wantedId;
    try {
      await this.upload(url, id, chosen?.file ?? (await photoFile()), wanted);
      this.sent = { url, id };
      if (!wanted()) return;
      // Only now that the server has read the new file is the earlier one given up.
      const keeping = chosen && keepPhoto(id, chosen.file);
      this.chosen = null;
      this.redrawPage(id, wanted);
      await keeping;
      this.say(isAllKept() ? "" : NOT_KEPT);
    } catch (error) {
      if (error instanceof Interrupted) {
        if (wanted()) this.say(RESTORING);
        return awaitNewSession(wanted, () => !this.chosen);
      }
      if (!wanted()) return;
      if (chosen) this.chosen = null;
      else if (error instanceof LostFile) forgetPhoto();
      else this.sent = { url, id }; // the tab keeps it, and a reload tries again
      this.say(error.message, true);
      this.rerun();
    }
  }

  upload(url, id, file, wanted) {
    if (!file) throw new LostFile(`The browser has not kept ${ownPhoto().name}. Open it again.`);
    const onUpload = (share) => this.say(share < 1 ? `Sending ${file.name}… ${Math.round(100 * share)}%` : `Reading ${file.name}…`);
    onUpload(0);
    const query = new URLSearchParams({ id, name: file.name });
    return ask(`${url}open?${query}`, { body: file, stall: DECODING, wanted, onUpload, onTrouble: (text) => this.say(text) });
  }

  // Streamlit drops a request that is made while it is disconnected, so this repeats it.
  async redrawPage(id, wanted) {
    for (let turn = 0; wanted() && this.data.held !== id; turn++) {
      if (turn % REMINDERS === 0) this.rerun();
      await pause(500);
    }
  }
}

let opener = null; // one for the tab, so that an upload outlasts a redrawing of the page

export default function ({ data, parentElement, setTriggerValue }) {
  opener ??= new Opener();
  Object.assign(opener, { data, rerun: () => setTriggerValue("sent", randomId()) });
  opener.input.accept = data.accept;
  if (opener.root.parentNode !== parentElement) parentElement.append(opener.root);
  opener.synchronise();
}
