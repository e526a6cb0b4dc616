// Reports where a chart's slider has come to rest, so that the link can hold it.
export default function ({ data, setTriggerValue }) {
  const label = () => document.querySelector(`.st-key-${data} .slider-label`)?.textContent;
  let known, timer;
  const begin = (event) => {
    clearTimeout(timer);
    known = event.target.closest?.(`.st-key-${data}`) ? (known ?? label()) : undefined;
  };
  const end = () => {
    const seen = label();
    timer = setTimeout(() => {
      if (known === undefined) return;
      if (label() !== seen) return end();
      if (seen !== known) setTriggerValue("value", Number(seen.split("=")[1]));
      known = undefined;
    }, 400);
  };
  window.stopScrubWatch?.();
  const watch = new AbortController(), options = { capture: true, signal: watch.signal };
  for (const kind of ["pointerdown", "keydown"]) window.addEventListener(kind, begin, options);
  for (const kind of ["pointerup", "keyup"]) window.addEventListener(kind, end, options);
  return (window.stopScrubWatch = () => watch.abort());
}
