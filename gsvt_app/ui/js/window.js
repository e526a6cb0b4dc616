// Streamlit adds a history entry for each setting it restores, which Back would step through.
function keepOneHistoryEntryAPage() {
  history.pushState = (state, title, url) => {
    const samePage = new URL(url, location.href).pathname === location.pathname;
    History.prototype[samePage ? "replaceState" : "pushState"].call(history, state, title, url);
  };
}

// It may not be on the page yet, and what comes above it may still be growing.
function goTo(key, tries = 300, focused = document.activeElement) {
  // A visitor who has meanwhile gone to another control keeps their place.
  if (document.activeElement !== focused && document.activeElement.matches("input, button, textarea")) return;
  const target = document.querySelector(`.st-key-${key}`);
  if (!target || target.closest("[data-stale=true]")) return tries && setTimeout(() => goTo(key, tries - 1, focused), 50);
  target.tabIndex = -1;
  target.focus({ preventScroll: true });
  const show = () => target.scrollIntoView();
  show();
  const settling = new ResizeObserver(show);
  settling.observe(document.querySelector("[data-testid=stMainBlockContainer]"));
  for (const type of ["wheel", "pointerdown", "keydown"]) addEventListener(type, () => settling.disconnect(), { once: true, capture: true });
  setTimeout(() => settling.disconnect(), 5000);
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
  const main = document.querySelector("[data-testid=stMain]");
  parentElement.watcher?.disconnect();
  parentElement.watcher = new ResizeObserver(() => {
    const narrow = main.clientWidth < 760;
    if (narrow !== data.narrow) setStateValue("narrow", (data.narrow = narrow));
  });
  parentElement.watcher.observe(main);

  if (data.target && parentElement.scrolls !== data.scrolls) {
    parentElement.scrolls = data.scrolls;
    goTo(data.target);
  }
  return () => parentElement.isConnected || parentElement.watcher.disconnect();
}
