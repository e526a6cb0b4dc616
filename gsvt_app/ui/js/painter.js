import { show, stage } from "./stage.js";
import { readNote, writeNote } from "./tab-storage.js";

// The server rasterises the strokes. Until its mask arrives, they are sketched here.
export default function ({ data, parentElement, setStateValue }) {
  const [width, height] = data.size, longest = Math.max(width, height);
  const { fresh, find, sheet, locate, nudge, linked } = stage(
    parentElement,
    data.size,
    `<img alt="The picture, with the pixels to fill in magenta"><canvas class="marks"></canvas>
     <div class="ring"></div>`,
    `<span><button data-tool="brush" aria-pressed="true">Brush</button>
       <button data-tool="eraser" aria-pressed="false">Eraser</button>
       <button data-tool="pan" aria-pressed="false" title="Drag to scroll when zoomed">Pan</button>
       <button class="undo">Undo</button> <button class="clear">Clear</button></span>
     <label>Size <input class="size" type="range" min="1"><output></output></label>
     <label><input class="overlay" type="checkbox" checked> Show mask</label>`,
  );
  const canvas = find("canvas"), pen = canvas.getContext("2d"), size = find(".size"), ring = find(".ring");
  if (fresh) {
    sheet.state = { strokes: data.strokes, history: [], tool: "brush", at: [width / 2, height / 2] };
    sheet.tabIndex = 0;
    sheet.role = "application";
    sheet.ariaLabel = "Mask painter. Arrow keys move the brush; hold Shift to paint.";
    sheet.style.touchAction = "none";
    size.max = Math.max(Math.round(longest / 6), 8);
    size.value = Math.max(Math.round(longest / 32), 1);
  }
  const state = sheet.state;
  if (state.heard && !data.strokes.length) state.strokes = []; // cleared by a question
  state.heard = data.strokes.length;
  show(find("img"), data.picture);

  const sketch = (stroke) => {
    pen.globalCompositeOperation = stroke.erase !== data.inverted ? "destination-out" : "source-over";
    Object.assign(pen, { lineWidth: stroke.width, lineCap: "round", lineJoin: "round", strokeStyle: "#ff00c8" });
    pen.beginPath();
    pen.moveTo(...stroke.points[0]);
    for (const [x, y] of stroke.points) pen.lineTo(x + 1e-3, y);
    pen.stroke();
  };
  const mask = (state.mask = new Image());
  mask.onload = () => {
    if (state.mask !== mask) return;
    [canvas.width, canvas.height] = [mask.width, mask.height];
    pen.drawImage(mask, 0, 0);
    pen.scale(mask.width / width, mask.height / height);
    [...state.strokes.slice(data.strokes.length), ...(state.drawing ? [state.drawing] : [])].forEach(sketch);
  };
  mask.src = data.mask;

  const refresh = () => {
    find("output").value = `${size.value} px`;
    ring.style.cssText = `width:${(100 * size.value) / width}%;left:${(100 * state.at[0]) / width}%;top:${(100 * state.at[1]) / height}%`;
    find(".undo").disabled = !state.history.length && !state.strokes.length;
    find(".clear").disabled = !state.strokes.length;
  };
  const send = (strokes) => {
    setStateValue("strokes", (state.strokes = strokes));
    if (data.photo) writeNote("mask", strokes);
    refresh();
  };
  const change = (strokes) => {
    state.history.push(state.strokes);
    send(strokes);
  };
  const begin = () => {
    // Strokes lie under the inversion, so with it on, marking a pixel means erasing it.
    const erase = (state.tool === "eraser") !== data.inverted;
    sketch((state.drawing = { erase, width: Number(size.value), points: [state.at] }));
  };
  const move = (at) => {
    state.at = at.map((value) => Math.round(value * 100) / 100);
    if (state.drawing) {
      state.drawing.points.push(state.at);
      sketch({ ...state.drawing, points: state.drawing.points.slice(-2) });
    }
    refresh();
  };
  const finish = () => {
    if (state.drawing) change([...state.strokes, state.drawing]);
    state.drawing = null;
  };

  linked.onPinch = () => {
    state.drawing = null;
    mask.onload(); // without the first finger's mark
  };
  sheet.onpointerdown = (event) => {
    if (event.button) return;
    sheet.setPointerCapture(event.pointerId);
    move(locate(event));
    if (state.tool !== "pan") begin();
  };
  sheet.onpointermove = (event) => {
    if (state.tool === "pan" && event.buttons) find(".window").scrollBy(-event.movementX, -event.movementY);
    move(locate(event));
  };
  sheet.onpointerup = sheet.onpointercancel = sheet.onblur = finish;
  sheet.onkeydown = (event) => {
    if (event.key === "z" && (event.ctrlKey || event.metaKey)) find(".undo").click();
    const to = nudge(event, state.at);
    if (to && event.shiftKey && !state.drawing) begin();
    if (to) move(to);
  };
  sheet.onkeyup = ({ key }) => {
    if (key === "Shift") finish();
  };

  const tools = parentElement.querySelectorAll("[data-tool]");
  for (const button of tools) {
    button.onclick = () => {
      state.tool = button.dataset.tool;
      for (const other of tools) other.ariaPressed = other === button;
    };
  }
  find(".undo").onclick = () => send(state.history.pop() ?? state.strokes.slice(0, -1));
  find(".clear").onclick = () => change([]);
  find(".overlay").onchange = (event) => (canvas.hidden = !event.target.checked);
  size.oninput = refresh;
  // After a reload or a restart, the tab still has the strokes and the server does not.
  if (data.photo && !data.strokes.length && !state.strokes.length && readNote("mask")?.length) send(readNote("mask"));
  refresh();
}
