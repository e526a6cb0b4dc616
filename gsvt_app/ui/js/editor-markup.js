const KEYS = [
  ["Drag", "Paint; the repair follows"],
  ["Shift + drag", "Repair later, when Shift is let go"],
  ["[ and ]", "Brush size"],
  ["Wheel, pinch, + and −", "Zoom"],
  ["0 and 1", "Fit, and true pixels"],
  ["Space + drag, two fingers", "Pan"],
  ["Hold O", "See the original"],
  ["Ctrl + Z, Ctrl + Shift + Z", "Undo and redo"],
  ["Arrows", "Move the brush; with Shift, paint"],
  ["F", "Find dust; Enter applies, Esc cancels"],
  ["Ctrl + V", "Open a picture from the clipboard"],
];

const picture = (label) => `
  <div class="frame" tabindex="0" role="application" aria-label="${label}. Arrow keys move the brush; hold Shift to paint.">
    <div class="sheet">
      <img class="preview" alt="" draggable="false"><div class="tiles"></div><div class="repairs"></div>
      <img class="overlay" alt="" draggable="false"><svg></svg>
    </div>
    <div class="ring"></div>
  </div>
  <div class="status" role="status"></div>`;
const BRUSH = `<label>Brush <input class="size" type="range" min="0" step="0.01"><output></output></label>`;
const HISTORY = `<button class="undo">Undo</button><button class="redo">Redo</button>
  <button class="original" title="Hold to see it">Original</button><button class="retry primary" hidden>Try again</button>`;
const VIEW = `<button class="pan toggle" aria-pressed="false">Pan</button><button class="zoom" title="Fit, or zoom in"></button>`;

export const MARKER = `${picture("Mask painter")}
  <div class="tools">
    ${BRUSH}
    <span><button class="eraser toggle" aria-pressed="false">Eraser</button><button class="clear">Clear</button></span>
    <span>${HISTORY}</span>
    <span>${VIEW}</span>
  </div>`;

export const EDITOR = `${picture("Picture editor")}
  <div class="tools">
    ${BRUSH}
    <span class="for-dust" role="group" aria-label="What the brush does">
      <button class="rub" aria-pressed="true" title="Paint over marks that are not damage">Rub out</button>
      <button class="confine" aria-pressed="false" title="Paint the region in which to repair">Only here</button></span>
    <span>${HISTORY}</span>
    <span><button class="collect toggle for-strokes" aria-pressed="false" title="Paint several strokes, then repair them as one">Repair later</button>
      <button class="repair primary for-strokes" hidden>Repair</button>${VIEW}</span>
    <button class="find for-strokes">Find dust and scratches</button>
    <span class="for-strokes"><button class="save primary"></button>
      <details class="formats"><summary aria-label="Other formats">▾</summary><div class="panel"></div></details>
      <details class="keys"><summary>Keys</summary>
        <dl class="panel">${KEYS.map(([key, does]) => `<dt>${key}</dt><dd>${does}</dd>`).join("")}</dl>
      </details></span>
    <div class="search for-dust">
      <label>Sensitivity <input class="sensitivity" type="range" min="0" max="100" step="5"></label>
      <select class="tone" aria-label="Kind of damage">
        <option value="both">Light and dark</option><option value="light">Light only</option><option value="dark">Dark only</option>
      </select>
      <span><button class="apply primary">Apply</button><button class="cancel">Cancel</button></span>
    </div>
  </div>`;
