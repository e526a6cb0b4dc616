// Streamlit marks a failed upload only with a red icon, and the page goes on showing a sample's result.
import { element } from "../../lesson/js/dom.js";
import { MARKUP } from "./streamlit-markup.js";

const watched = new WeakSet();

function explain(error) {
  const status = /status code (\d+)/.exec(error)?.[1];
  if (status === "403") return "The server refused it, as can happen when the app is shown inside another site. Open the app in a tab of its own, and choose the file there.";
  if (status === "413") return "The server, or a proxy in front of it, refuses a file of this size. Choose a smaller one.";
  if (status) return `The server answered with error ${status}. Reload the page, and choose the file again.`;
  if (error.includes("Network Error")) return "The connection to the server failed. Click the file to try again.";
  return `${error} Choose another file.`; // Streamlit has refused its type or size, and says which
}

function watch({ target }) {
  const uploader = target.closest?.(MARKUP.uploader);
  if (!uploader || watched.has(uploader)) return;
  watched.add(uploader);
  const message = uploader.appendChild(element("div", { className: "failed-upload", role: "alert" }));
  new MutationObserver(() => {
    const failed = [...uploader.querySelectorAll(MARKUP.uploadedFile)].at(-1)?.closest("[aria-invalid]"); // earlier failures stay listed
    const name = failed?.querySelector(MARKUP.uploadedName).title;
    const error = failed?.querySelector("[role=alert]").textContent.replace("Error: ", "");
    const text = failed ? `${name} was not uploaded, so nothing on this page comes from it. ${explain(error)}` : "";
    if (message.textContent !== text) message.textContent = text;
  }).observe(uploader, { childList: true, subtree: true });
}

export function watchUploads() {
  for (const kind of ["change", "drop"]) addEventListener(kind, watch, true);
}
