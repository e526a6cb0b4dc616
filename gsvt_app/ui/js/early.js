// oxlint-disable no-extend-native -- the change lasts for one message
// Runs once in each tab, before Streamlit draws anything.
import { loadPlotly } from "../../lesson/js/plotting.js";
import { watchDownloads } from "./sandbox.js";
import { watchUploads } from "./uploads.js";

watchDownloads();
watchUploads();

// Starting Plotly stops the page for a quarter of a second. The best moment is just after Streamlit
// has asked the server for the page, when the browser has nothing else to do.
const { send } = WebSocket.prototype;
WebSocket.prototype.send = function (message) {
  WebSocket.prototype.send = send;
  send.call(this, message);
  loadPlotly().catch(() => {}); // a chart tries again, and says if it cannot
};
