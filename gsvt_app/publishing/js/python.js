// The page's side of the worker. It shows how far Python has come, or why it could not start.
import { button, element } from "../../lesson/js/dom.js";

const SILENCE_MILLISECONDS = 60_000; // some browsers report no error when a worker fails to start

export class Python {
  waiting = new Map();
  asked = 0;
  bytes = 0;

  // It starts once the promise `turn` is kept.
  constructor(total, turn) {
    this.status = document.getElementById("python");
    this.progress = element("progress", { max: 1.15 * total, value: 0, ariaHidden: "true" }); // the rest is for starting
    this.status.replaceChildren("Starting Python, which the figures need in order to move…", this.progress);
    this.ready = new Promise((resolve, reject) => Object.assign(this, { resolve, reject }));
    this.ready.catch(() => {}); // each request reports it
    Promise.resolve(turn).then(() => this.start());
  }

  start() {
    try {
      this.worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
      this.worker.onmessage = ({ data }) => this.receive(data);
      this.worker.onerror = () => this.fail("its worker could not be run");
      this.receive({ bytes: 0 });
    } catch {
      this.fail("this browser does not allow a worker here");
    }
  }

  receive({ bytes, isReady, failure, id, reply, error }) {
    clearTimeout(this.watchdog);
    if (failure) return this.fail(failure);
    if (this.failure) return;
    if (isReady) {
      this.isReady = true;
      this.status.replaceChildren();
      document.documentElement.dataset.python = "ready";
      this.resolve();
    } else if (id) {
      const { resolve, reject } = this.waiting.get(id);
      this.waiting.delete(id);
      if (error) reject(new Error(`Python could not draw this: ${error}`));
      else resolve(JSON.parse(reply));
    } else if (!this.isReady) {
      this.progress.value = this.bytes += bytes;
      this.watchdog = setTimeout(() => this.fail("nothing happened for a minute"), SILENCE_MILLISECONDS);
    }
  }

  fail(reason) {
    if (this.failure) return;
    clearTimeout(this.watchdog);
    this.worker?.terminate();
    this.isReady = false;
    this.failure = new Error("Python is not running, so these settings cannot be drawn.");
    this.reject(this.failure);
    for (const { reject } of this.waiting.values()) reject(this.failure);
    document.documentElement.dataset.python = "failed";
    const words = `Python could not run, because ${reason}. You can still read the lesson and see each figure's first picture.`;
    this.status.replaceChildren(words, button("Try again", () => location.reload()), button("Dismiss", () => this.status.replaceChildren()));
  }

  async ask(request) {
    await this.ready;
    if (this.failure) throw this.failure;
    return new Promise((resolve, reject) => {
      this.waiting.set(++this.asked, { resolve, reject });
      // oxlint-disable-next-line require-post-message-target-origin -- a worker has only one listener
      this.worker.postMessage({ id: this.asked, request });
    });
  }
}
