export default function ({ data, parentElement, setStateValue }) {
  const report = () => {
    const narrow = document.querySelector("[data-testid=stMain]").clientWidth < 760;
    if (narrow !== data.narrow) setStateValue("narrow", (data.narrow = narrow));
  };
  report();
  parentElement.watcher?.disconnect();
  parentElement.watcher = new ResizeObserver(report);
  parentElement.watcher.observe(document.querySelector("[data-testid=stMain]"));

  if (data.target && parentElement.scrolls !== data.scrolls) {
    parentElement.scrolls = data.scrolls;
    document.querySelector(`.st-key-${data.target}`)?.scrollIntoView({ behavior: "smooth" });
  }
  return () => parentElement.watcher.disconnect();
}
