export default function ({ data }) {
  for (const [key, traces] of Object.entries(data)) {
    const plot = document.querySelector(`.st-key-${key} .js-plotly-plot`);
    if (plot?.layout) window.Plotly.react(plot, traces, plot.layout);
  }
}
