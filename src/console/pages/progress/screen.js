import { rows } from "../shared/api.js";
import { fill, h } from "../shared/dom.js";
import { card, field, screen, select } from "../shared/widgets.js";
import { perAssessment, perGroup } from "./bars.js";
import { histograms } from "./histograms.js";

/** @type {import("../app.js").Screen} */
export default async function progress() {
  const assessments = await rows("Assessments", { $select: "ID,Name", $orderby: "Name" });
  /** @type {[number, string][]} */
  const options = assessments.map(({ ID, Name }) => [ID, Name || `Assessment ${ID}`]);
  const chooser = select([["", "All"], ...options]);
  const charts = h("div", { class: "stack" });
  const draw = () =>
    fill(
      charts,
      h(
        "div",
        { class: "columns" },
        card("By assessment", perAssessment(chooser.value)),
        card("By group", perGroup(chooser.value)),
      ),
      card("Scores by question", histograms(chooser.value)),
    );
  chooser.addEventListener("change", draw);
  draw();
  const refresh = h("button", { onclick: draw }, "Refresh");
  const controls = h("div", { class: "row fields progress-choice" }, field("Assessment", chooser), refresh);
  return screen("Progress", "How far the marking has come, and how the final scores are spread.", controls, charts);
}
