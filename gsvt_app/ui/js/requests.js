// Requests to an endpoint of the server, repeated until they get through. `endpoints.py` lists the replies.
import { pause } from "../../lesson/js/dom.js";
import { MARKUP } from "./streamlit-markup.js";
import { isAllKept } from "./tab-storage.js";

const STALL = 15_000; // milliseconds without a byte in either direction, after which a request is given up
const LONGEST_PAUSE = 3000; // between two tries
const RECONNECTION = 4000; // how long Streamlit gets to notice that the server is back
const REDRAWING = 15_000; // how long it gets, once connected, to draw the page for a new session
const REMINDERS = 10; // pauses between two requests for that
const MOST_SERVER_ERRORS = 3;
export const OFFLINE = "No connection to the server. Your work is kept, and will go on by itself.";
export const RESTORING = "Reconnecting to the server…";

// The server has refused, and the message says why.
export class Refusal extends Error {}
// The server has lost this visitor's session, or the answer is no longer wanted.
export class Interrupted extends Error {}

// fetch cannot tell a slow upload from a dead one, so this uses XMLHttpRequest.
function send(url, body, stall, onUpload) {
  return new Promise((resolve) => {
    const request = new XMLHttpRequest();
    let watchdog;
    const allow = (milliseconds) => {
      clearTimeout(watchdog);
      watchdog = setTimeout(() => request.abort(), milliseconds);
    };
    request.open(body === undefined ? "GET" : "POST", url);
    request.responseType = "blob";
    request.onprogress = () => allow(STALL);
    request.upload.onprogress = ({ loaded, total }) => {
      allow(loaded < total ? STALL : stall);
      onUpload?.(loaded / total);
    };
    request.onloadend = () => {
      clearTimeout(watchdog);
      resolve(request);
    };
    allow(stall);
    request.send(body);
  });
}

// Resolves to a Blob. `onStatus` is told of a job's progress and of any sketch, and `onTrouble` of a lost connection.
export async function ask(url, { body, stall = STALL, wanted = () => true, onStatus, onTrouble, onUpload } = {}) {
  let failures = 0, serverErrors = 0;
  while (wanted()) {
    const { status, response } = await send(url, body, stall, onUpload);
    if (status === 200) return response;
    if (status === 404) break;
    if (status === 422) throw new Refusal(await response.text());
    if (status === 413) throw new Refusal("A proxy in front of the server refuses a file of this size.");
    // From 502 on, a proxy is saying that the server is away.
    if (status >= 400 && status < 502 && ++serverErrors >= MOST_SERVER_ERRORS) throw new Refusal(`The server answered with error ${status}.`);
    if (status === 202) {
      failures = 0;
      const progress = JSON.parse(await response.text());
      onStatus?.(progress.status, progress.sketch);
    } else {
      onTrouble?.(OFFLINE);
      await pause(Math.min(250 * 2 ** failures++, LONGEST_PAUSE));
    }
  }
  throw new Interrupted();
}

export const isConnected = () => Boolean(document.querySelector(MARKUP.connected));

// The server answers again, but has forgotten this visitor. Streamlit may take a minute to try its own
// connection. A reload is quicker, and loses nothing as long as the tab has kept everything. Streamlit
// may also reconnect without drawing the page again, so this asks for that through `opener.js`.
export async function awaitNewSession(isStillLost, mayReload = () => true) {
  const began = performance.now();
  for (let turn = 1; isStillLost(); turn++) {
    await pause(200);
    if (turn % REMINDERS === 0 && isConnected() && isStillLost()) dispatchEvent(new Event("sessionlost"));
    const isDue = performance.now() - began > (isConnected() ? REDRAWING : RECONNECTION) && isStillLost() && isAllKept() && mayReload();
    // Reloading without a connection would leave the visitor on the browser's error page.
    if (isDue && (await send("_stcore/health", undefined, STALL)).status === 200) {
      location.reload();
      await pause(STALL);
    }
  }
}
