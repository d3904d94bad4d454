// One queue: taking part, its leaderboard, and the user's submissions to it.

import { nullOn, readOne, rows } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { screen } from "../shared/widgets.js";
import { entry } from "./entry.js";
import { leaderboard } from "./leaderboard.js";
import { submissionList } from "./submissions.js";

/**
 * @param {import("../shared/api.js").User} user
 * @param {string} id
 */
export async function queueScreen(user, id) {
  const [queue, teams] = await Promise.all([
    readOne(`Evaluations(${id})`, { $expand: "Project($select=Name),Challenge" }).catch(nullOn(404)),
    rows("Teams", { $filter: `Members/any(m:m/UserID eq ${user.id})`, $select: "ID,Name", $orderby: "Name" }),
  ]);
  if (!queue) return null;
  const lists = [leaderboard(user, queue, teams), submissionList(user, queue)];
  const refresh = () => lists.forEach((list) => list.reload());
  const parts = user.role === "reporter" ? lists : [entry(user, queue, refresh), h("div", { class: "stack" }, lists)];
  const about = [queue.Project?.Name, queue.Description].filter(Boolean).join(" · ");
  const lead = [h("a", { href: "#/challenges" }, "All queues"), h("span", {}, about)];
  return screen(queue.Name, lead, h("div", { class: "columns" }, parts));
}
