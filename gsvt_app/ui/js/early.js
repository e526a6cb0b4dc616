// oxlint-disable no-extend-native -- the change lasts for one message
// Starting Plotly stops the page for a quarter of a second. The best moment is just after Streamlit
// has asked the server for the page, when the browser has nothing else to do.
import { loadPlotly } from "../../lesson/js/plotting.js";

const { send } = WebSocket.prototype;
WebSocket.prototype.send = function (message) {
  WebSocket.prototype.send = send;
  send.call(this, message);
  loadPlotly().catch(() => {}); // a chart tries again, and says if it cannot
};
