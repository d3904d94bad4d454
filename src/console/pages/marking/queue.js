// Choosing what to mark.

import { literal, rows } from "../shared/api.js";
import { fill, h } from "../shared/dom.js";
import { STATUSES, questionName } from "../shared/names.js";
import { paged } from "../shared/paging.js";
import { form } from "../shared/states.js";
import { card, field, notice, screen, select, table, time } from "../shared/widgets.js";
import { draftsOf } from "./drafts.js";
import { choice, choose, claim, statusBadge, taskLink } from "./tasks.js";

/** @import { User } from "../shared/api.js" */

/** @param {User} user */
export async function queue(user) {
  const [assessments, questions, groups] = await Promise.all([
    rows("Assessments", { $select: "ID,Name", $orderby: "Name" }),
    rows("Questions", { $select: "ID,Description", $filter: "RubricID ne null" }),
    rows("Groups", { $select: "Name", $filter: "Name ne null", $orderby: "Name" }),
  ]);
  const named = /** @type {{ Name: string }[]} */ (groups);
  /** @type {[string, [string, string][]][]} */
  const ways = [
    ["Assessment", assessments.map(({ ID, Name }) => [`Assessment/ID eq ${ID}`, Name ?? `Assessment ${ID}`])],
    ["Question", questions.map((question) => [`QuestionID eq ${question.ID}`, questionName(question)])],
    ["Group", named.map(({ Name }) => [`Group/Name eq ${literal(Name)}`, Name])],
  ];
  const choosers = ways.map(([, options], place) => select([["", "All"], ...options], choice()[place]));
  const status = select(STATUSES.map(([name], number) => [number, name]));
  const list = h("div");
  function narrow() {
    choose(choosers.map((chooser) => chooser.value));
    fill(list, listing(Number(status.value)));
  }
  [...choosers, status].forEach((control) => control.addEventListener("change", narrow));
  narrow();

  const start = h("button", { class: "primary", "data-focus": true }, "Start marking");
  const fields = choosers.map((chooser, place) => field(ways[place][0], chooser));
  const starter = form(
    async () => {
      const task = await claim();
      if (!task) return notice("good", "Nothing that you can open is waiting here.");
      location.hash = taskLink(task);
    },
    h("div", { class: "row fields" }, fields, start),
  );
  const lead = "Start marking gives you the answer that has waited longest, and keeps it from others for 30 minutes.";
  const tasks = card("Tasks", h("div", { class: "row" }, field("Status", status)), list);
  return screen("Marking", lead, h("div", { class: "card" }, starter), unsaved(user), tasks);
}

/** @param {User} user */
function unsaved(user) {
  const drafts = draftsOf(user).all();
  const links = drafts.map(({ key, question }) =>
    h("li", {}, h("a", { href: taskLink(key) }, `${question}, result ${key.ResultID}`)),
  );
  return drafts.length > 0 && card("Typed here, and not yet saved", h("ul", {}, links));
}

/** @param {number} status */
function listing(status) {
  const query = {
    $filter: [`Status eq ${status}`, "Question/RubricID ne null", ...choice().filter(Boolean)].join(" and "),
    $expand: "Question($select=ID,Description),Result($select=GroupName,WhenFinished)",
    $orderby: "Result/WhenFinished",
  };
  return paged("ScoringTasks", query, `No task of this choice is ${STATUSES[status][0]}.`, (tasks) =>
    table("Tasks", tasks, [
      ["Question", (task) => h("a", { href: taskLink(task) }, questionName(task.Question))],
      ["Result", (task) => task.ResultID],
      ["Group", (task) => task.Result.GroupName],
      ["Handed in", (task) => time(task.Result.WhenFinished)],
      ["Status", (task) => statusBadge(task.Status)],
    ]),
  );
}
