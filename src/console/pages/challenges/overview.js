// The queues that the user may see, and their submissions to all of them.

import { h } from "../shared/dom.js";
import { paged } from "../shared/paging.js";
import { card, screen, table } from "../shared/widgets.js";
import { queueLink } from "./labels.js";
import { submissionList } from "./submissions.js";

/** @param {import("../shared/api.js").User} user */
export function overview(user) {
  const query = /** @type {const} */ ({
    $select: "ID,Name,Description",
    $expand: "Project($select=Name)",
    $orderby: "Name",
  });
  const queues = paged("Evaluations", query, "No queue has been shared with you yet.", (page) =>
    table("Queues", page, [
      ["Queue", (queue) => [queueLink(queue), h("div", { class: "muted small" }, queue.Description)]],
      ["Project", (queue) => queue.Project?.Name],
    ]),
  );
  const lead = "Each queue takes files or sets an exercise, and has its own leaderboard.";
  return screen("Challenges", lead, h("div", { class: "columns" }, card("Queues", queues), submissionList(user)));
}
