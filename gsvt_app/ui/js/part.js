// A chart or some matrices that a script has drawn among Streamlit's own widgets.
import { ChartView } from "../../lesson/js/chart.js";
import { MatricesView } from "../../lesson/js/matrices.js";
import { mounted } from "./mounting.js";

export default function ({ data, parentElement, setTriggerValue }) {
  const part = JSON.parse(new TextDecoder().decode(data));
  const [view, cleanUp] = mounted(parentElement, part.kind, () => (part.kind === "chart" ? new ChartView() : new MatricesView()));
  view.report = (value) => setTriggerValue("event", value);
  view.colours = null; // Streamlit also calls this when the theme changes
  view.update(part);
  return cleanUp;
}
