// A site that embeds the app in a sandboxed frame may forbid downloads and `confirm`. The browser
// then ignores them without a word, so the page has to tell the visitor.
import { element } from "../../lesson/js/dom.js";
import { MARKUP } from "./streamlit-markup.js";

const BLOCKED = "Nothing was downloaded, because the site that shows this app does not allow downloads.";
const IN_DOUBT = "The site that shows this app may block downloads, and this browser does not say whether it did.";
const COPY_PICTURE = "To keep the picture, right-click it or touch and hold it, and choose to save or copy the image.";
const OWN_TAB = "Downloads work in a tab of the app's own, but your files and strokes do not follow you there. Copy this address: ";

// A frame cannot read its own sandbox, but every sandbox forbids setting the domain, even to itself.
function detectSandbox() {
  if (window === window.top) return false;
  try {
    document.domain = String(document.domain);
    return false;
  } catch {
    return true;
  }
}

// True, false, or undefined if the browser does not tell. Chromium announces a download only if the
// sandbox allows it, so this starts one and cancels it. Firefox announces every one, and WebKit none.
function detectDownloads() {
  if (!isSandboxed) return true;
  if (!window.navigation || !navigator.userAgent.includes("Chrome/")) return undefined;
  let wasAnnounced = false;
  const cancel = (event) => {
    wasAnnounced = true;
    event.preventDefault();
  };
  window.navigation.addEventListener("navigate", cancel);
  element("a", { href: "data:,", download: "test" }).click();
  window.navigation.removeEventListener("navigate", cancel);
  return wasAnnounced;
}

const isSandboxed = detectSandbox();
let canDownload;

// Resolves to whether the visitor pressed the button labelled `yes`, if there is one.
function askInPage(text, yes, no, ...more) {
  const dialog = element("dialog", { className: "sandboxed", ariaLabel: text }, element("p", {}, text), ...more);
  const button = (label, autofocus) => element("button", { textContent: label, autofocus, onclick: () => dialog.close(label) });
  dialog.append(element("footer", {}, ...(yes ? [button(yes, false)] : []), button(no, true)));
  document.querySelector(MARKUP.app).append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === yes);
    };
  });
}

export const confirmDiscarding = async (question) => (isSandboxed ? askInPage(question, "Discard", "Cancel") : confirm(question));

// Resolves to whether the download that was just started is known to have gone ahead. If it is not,
// the visitor is told what to do, and is shown the file if `pictureUrl` gives it.
export async function checkDownload(pictureUrl) {
  canDownload ??= detectDownloads();
  if (canDownload) return true;
  const advice = [element("p", {}, OWN_TAB, element("code", {}, location.href))];
  if (pictureUrl) {
    const picture = element("img", { src: pictureUrl, alt: "Your picture" }), figure = element("div", {}, element("p", {}, COPY_PICTURE), picture);
    picture.onerror = () => figure.replaceChildren(element("p", {}, "The browser cannot show this format. Save as PNG to get a picture that you can copy."));
    advice.unshift(figure);
  }
  if (canDownload === false) return askInPage(BLOCKED, null, "Close", ...advice);
  if (await askInPage(IN_DOUBT, "It was downloaded", "Close", ...advice)) canDownload = true;
  return Boolean(canDownload);
}

// Streamlit's download buttons, and the link that Plotly clicks to save a chart.
export function watchDownloads() {
  addEventListener("click", ({ target }) => target.closest?.(`${MARKUP.downloadButton}, a[download]`) && checkDownload());
}
