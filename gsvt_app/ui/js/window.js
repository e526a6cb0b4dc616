// Streamlit adds a history entry for each setting it restores, which Back would step through.
function keepOneHistoryEntryAPage() {
  history.pushState = (state, title, url) => {
    const samePage = new URL(url, location.href).pathname === location.pathname;
    History.prototype[samePage ? "replaceState" : "pushState"].call(history, state, title, url);
  };
}

// Reports whether the page is narrow, and scrolls to what a question has set up.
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
    document.querySelector(`.st-key-${data.target}`)?.scrollIntoView({ behavior: "smooth" });
  }
  return () => parentElement.watcher.disconnect();
}
