// Plotly's sliders answer only to a pointer. This gives them the arrow keys, and Space to play.
function addKeys(slider) {
  const plot = slider.closest(".js-plotly-plot");
  const describe = () => {
    const { steps, active, currentvalue } = plot._fullLayout.sliders[0];
    slider.setAttribute("aria-label", currentvalue.prefix.replace(" = ", ""));
    slider.setAttribute("aria-valuenow", active);
    slider.setAttribute("aria-valuemax", steps.length - 1);
    slider.setAttribute("aria-valuetext", steps[active].label);
  };
  slider.setAttribute("tabindex", 0);
  slider.setAttribute("role", "slider");
  slider.onkeydown = (event) => {
    const { steps, active } = plot._fullLayout.sliders[0];
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const action = event.key === " " ? plot.layout.updatemenus[0].buttons[0] : steps[active + move];
    if (!action) return;
    event.preventDefault();
    window.Plotly.animate(plot, ...action.args).then(describe, () => {});
  };
  describe();
}

function prepareSliders(event) {
  if (event.key !== "Tab") return;
  document.querySelectorAll(".slider-container:not([role])").forEach(addKeys);
}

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
  document.addEventListener("keydown", prepareSliders, true);
  return () => parentElement.watcher.disconnect();
}
