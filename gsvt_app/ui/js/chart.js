// A Plotly chart that is redrawn in place. Its slider steps through frames the server computed.
const FRAME_MILLISECONDS = 70, REST_MILLISECONDS = 250;
const AT_ONCE = { mode: "immediate", frame: { duration: 0, redraw: false }, transition: { duration: 0 } };
const CORNERS = { width: 24, height: 24, path: "M2 2h8v3H5v5H2zM14 2h8v8h-3V5h-5zM2 14h3v5h5v3H2zM19 14h3v8h-8v-3h5z" };

function loadPlotly(src) {
  return new Promise((onload, onerror) =>
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror })),
  );
}

function theme(element) {
  const style = getComputedStyle(element), token = (name) => style.getPropertyValue(`--st-${name}`).trim();
  const [text, background, faint] = ["text-color", "background-color", "border-color"].map(token);
  const axis = { gridcolor: "rgba(134,142,154,0.2)", zerolinecolor: faint, ticklabelstandoff: 3 };
  return {
    font: { family: token("font"), color: text, size: 13 },
    paper_bgcolor: background,
    plot_bgcolor: background,
    xaxis: { ...axis, showgrid: false, zeroline: false },
    yaxis: axis,
    legend: { bgcolor: "rgba(0,0,0,0)" },
    hoverlabel: { bgcolor: background, bordercolor: faint, font: { color: text } },
    modebar: { bgcolor: background, color: "#868E9A", activecolor: text },
  };
}

class ChartView {
  constructor(parent) {
    this.root = Object.assign(document.createElement("div"), { className: "chart" });
    this.root.innerHTML = `<div class="plot" role="figure"></div>
      <div class="scrubber" hidden>
        <button class="play">Play</button><span class="marks"></span>
        <input type="range" min="0"><output aria-hidden="true"></output>
      </div>`;
    parent.append(this.root);
    const find = (selector) => this.root.querySelector(selector);
    [this.plot, this.bar, this.button, this.marks, this.range, this.readout] =
      [".plot", ".scrubber", ".play", ".marks", "input", "output"].map(find);

    this.range.oninput = () => this.pause().moveTo(this.range.valueAsNumber);
    this.range.onchange = () => this.rest();
    this.button.onclick = () => (this.timer ? this.pause().rest() : this.play());
    this.resizing = new ResizeObserver(() => this.size().join() !== this.drawnSize && this.draw(true));
    this.resizing.observe(this.root);
  }

  update(json, report) {
    const colours = theme(this.root), signature = json + JSON.stringify(colours);
    this.report = report;
    if (signature === this.signature) return;
    const previous = this.data, data = JSON.parse(json), { slider, layout } = data;
    Object.assign(this, { data, signature, theme: colours });
    this.plot.ariaLabel = data.alt;
    this.plot.style.height = `${layout.height}px`;
    this.bar.hidden = !slider;
    if (slider) this.fitSlider(slider, previous?.slider);
    this.draw(true);
  }

  fitSlider(slider, previous) {
    // A reply that only repeats an earlier report must not pull the slider from the visitor's hand.
    const moved = !slider.echo && slider.start !== previous?.start;
    if (moved || slider.resets !== previous?.resets) this.pause().value = slider.start;
    this.range.ariaLabel = slider.name;
    this.range.max = slider.values.length - 1;
    const labels = Object.keys(slider.marks);
    if (this.marks.textContent !== labels.join("")) {
      const button = (textContent) => Object.assign(document.createElement("button"), { textContent });
      this.marks.replaceChildren(...labels.map(button));
    }
    for (const button of this.marks.children) {
      button.onclick = () => this.pause().moveTo(this.nearest(slider.marks[button.textContent])).rest();
    }
    this.showPosition(this.nearest(this.value));
  }

  nearest(value) {
    const distances = this.data.slider.values.map((each) => Math.abs(each - value));
    return distances.indexOf(Math.min(...distances));
  }

  showPosition(index) {
    const { name, values, digits } = this.data.slider;
    this.range.value = this.index = index;
    this.value = values[index];
    this.range.ariaValueText = this.value.toFixed(digits);
    this.readout.value = `${name} = ${this.range.ariaValueText}`;
  }

  moveTo(index) {
    clearTimeout(this.resting);
    this.showPosition(index);
    this.draw(false);
    return this;
  }

  rest() {
    clearTimeout(this.resting);
    this.resting = setTimeout(() => this.report(Number(this.range.ariaValueText)), REST_MILLISECONDS);
  }

  play() {
    const atEnd = () => this.index >= Number(this.range.max);
    if (atEnd()) this.moveTo(0);
    this.button.textContent = "Pause";
    this.timer = setInterval(
      () => (atEnd() ? this.pause().rest() : this.moveTo(this.index + 1)),
      FRAME_MILLISECONDS,
    );
  }

  pause() {
    this.timer = clearInterval(this.timer);
    this.button.textContent = "Play";
    return this;
  }

  size() {
    return [this.plot.clientWidth, this.plot.clientHeight];
  }

  // Requests made during a drawing are merged into one, so a slow machine skips frames.
  async draw(whole) {
    this.wanted = { whole: whole || this.wanted?.whole };
    if (this.root.ariaBusy) return;
    this.root.ariaBusy = "true";
    try {
      await (window.plotlyLoaded ??= loadPlotly(this.data.library)).catch(() => {
        window.plotlyLoaded = null;
        this.plot.textContent = "The chart library did not load. Reload the page.";
        this.wanted = null;
      });
      while (this.wanted && this.plot.clientWidth) {
        const { whole } = this.wanted;
        this.wanted = null;
        await (whole ? this.drawWhole() : this.drawFrame());
      }
    } finally {
      this.root.ariaBusy = null;
    }
  }

  frame() {
    const { traces, slider } = this.data, data = slider?.frames[this.index] ?? [];
    return { data, traces: data.map((_, offset) => traces.length - data.length + offset) };
  }

  drawFrame() {
    return window.Plotly.animate(this.plot, this.frame(), AT_ONCE);
  }

  drawWhole() {
    // Plotly writes into what it is given.
    const { traces, layout } = structuredClone({ traces: this.data.traces, layout: this.data.layout });
    const frame = this.frame(), [width, height] = this.size();
    frame.traces.forEach((trace, offset) => Object.assign(traces[trace], frame.data[offset]));
    this.drawnSize = [width, height].join();
    if (!this.config) this.plot.replaceChildren();
    this.config ??= this.toolbar();
    const fitted = { ...layout, width, height, template: { layout: this.theme } };
    return window.Plotly.react(this.plot, traces, fitted, this.config);
  }

  toolbar() {
    const click = () => (document.fullscreenElement ? document.exitFullscreen() : this.root.requestFullscreen());
    const enlarge = document.fullscreenEnabled ? [{ name: "Full screen", icon: CORNERS, click }] : [];
    return {
      displaylogo: false,
      modeBarButtons: [["toImage", "zoom2d", "resetScale2d", ...enlarge]],
      toImageButtonOptions: { format: "svg", filename: this.data.name },
    };
  }

  close() {
    this.pause().wanted = null;
    clearTimeout(this.resting);
    this.resizing.disconnect();
    this.root.remove();
    setTimeout(() => window.Plotly?.purge(this.plot), 10_000); // Plotly throws if it is still drawing
  }
}

export default function ({ data, parentElement, setTriggerValue }) {
  parentElement.view ??= new ChartView(parentElement);
  parentElement.view.update(new TextDecoder().decode(data), (value) => setTriggerValue("rest", value));
  return () => {
    parentElement.view?.close();
    parentElement.view = null;
  };
}
