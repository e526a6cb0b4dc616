const KEYS = [
  ["Drag", "Paint; the repair follows"],
  ["Shift + drag", "Collect strokes, until Shift is let go"],
  ["[ and ]", "Brush size"],
  ["Wheel, pinch, + and −", "Zoom"],
  ["0 and 1", "Fit, and true pixels"],
  ["Space + drag, two fingers", "Pan"],
  ["Hold O", "See the original"],
  ["Ctrl + Z, Ctrl + Shift + Z", "Undo and redo"],
  ["Arrows", "Move the brush; with Shift, paint"],
];

export const MARKUP = `
  <div class="frame" tabindex="0" role="application" aria-label="Picture editor. Arrow keys move the brush; hold Shift to paint.">
    <div class="sheet"><img class="preview" alt="" draggable="false"><div class="tiles"></div><div class="repairs"></div><svg></svg></div>
    <div class="ring"></div>
  </div>
  <div class="status" role="status"></div>
  <div class="tools">
    <label>Brush <input class="size" type="range" min="0" step="0.01"><output></output></label>
    <span><button class="undo">Undo</button><button class="redo">Redo</button>
      <button class="original" title="Hold to see it">Original</button></span>
    <span><button class="collect" aria-pressed="false" title="Paint several strokes, then repair them as one">Collect</button>
      <button class="repair primary" hidden>Repair</button>
      <button class="retry primary" hidden>Try again</button>
      <button class="pan" aria-pressed="false">Pan</button><button class="zoom" title="Fit, or true pixels"></button></span>
    <span><button class="save primary"></button>
      <details class="formats"><summary aria-label="Other formats">▾</summary><div class="panel"></div></details>
      <details class="keys"><summary>Keys</summary>
        <dl class="panel">${KEYS.map(([key, does]) => `<dt>${key}</dt><dd>${does}</dd>`).join("")}</dl>
      </details></span>
  </div>`;
