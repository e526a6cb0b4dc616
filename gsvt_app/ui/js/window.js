import { goTo } from "../../lesson/js/scrolling.js";
import { watchDownloads } from "./sandbox.js";
import { MARKUP } from "./streamlit-markup.js";
import { watchUploads } from "./uploads.js";

watchDownloads();
watchUploads();

// Streamlit adds a history entry for each setting it restores, which Back would step through.
function keepOneHistoryEntryAPage() {
  history.pushState = (state, title, url) => {
    const samePage = new URL(url, location.href).pathname === location.pathname;
    History.prototype[samePage ? "replaceState" : "pushState"].call(history, state, title, url);
  };
}

// Streamlit cannot give a container a role. With this one, a screen reader speaks a verdict that changes.
function announceVerdicts() {
  for (const verdict of document.querySelectorAll("[class*=st-key-derived]:not([role])")) verdict.role = "status";
}
new MutationObserver((changes) => {
  if (changes.some(({ target }) => !target.closest?.(".part"))) announceVerdicts();
}).observe(document.body, { childList: true, subtree: true });
announceVerdicts();

// Reports whether the page is narrow, and takes the eye and the keyboard to what has been set up.
export default function ({ data, parentElement, setStateValue }) {
  keepOneHistoryEntryAPage();
  const main = document.querySelector(MARKUP.scroller);
  parentElement.watcher?.disconnect();
  parentElement.watcher = new ResizeObserver(() => {
    const narrow = main.clientWidth < 760;
    if (narrow !== data.narrow) setStateValue("narrow", (data.narrow = narrow));
  });
  parentElement.watcher.observe(main);

  // Streamlit keeps the scroll position of the page before.
  if (main.arrival && main.arrival !== data.arrival) main.scrollTo(0, 0);
  main.arrival = data.arrival;
  if (data.target && parentElement.scrolls !== data.scrolls) {
    parentElement.scrolls = data.scrolls;
    goTo(`[class*="st-key-${data.target}"]`, MARKUP.page);
  }
  return () => parentElement.isConnected || parentElement.watcher.disconnect();
}
