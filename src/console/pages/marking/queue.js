// Choosing what to mark.

import { literal, odata, rows } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { empty, form, region } from "../shared/states.js";
import { card, field, notice, screen, select, table, time } from "../shared/widgets.js";
import { draftsOf } from "./drafts.js";
import { STATUSES, choice, choose, claim, statusBadge, taskLink } from "./tasks.js";

/** @import { Row, User } from "../shared/api.js" */

const PAGE = 20;

/** @param {Row} question */
export function questionName({ ID, Description }) {
  return Description || `Question ${ID}`;
}

/** @param {User} user */
export async function queue(user) {
  const [assessments, questions, groups] = await Promise.all([
    rows("Assessments", { $select: "ID,Name", $orderby: "Name" }),
    rows("Questions", { $select: "ID,Description", $filter: "RubricID ne null" }),
    rows("Groups", { $select: "Name", $filter: "Name ne null", $orderby: "Name" }),
  ]);
  /** @type {[string, [string, string][]][]} */
  const ways = [
    ["Assessment", assessments.map(({ ID, Name }) => [`Assessment/ID eq ${ID}`, Name ?? `Assessment ${ID}`])],
    ["Question", questions.map((question) => [`QuestionID eq ${question.ID}`, questionName(question)])],
    ["Group", groups.map(({ Name }) => [`Group/Name eq ${literal(Name)}`, Name])],
  ];
  const choosers = ways.map(([, options], place) => select([["", "All"], ...options], choice()[place]));
  const remember = () => choose(choosers.map((chooser) => chooser.value));
  remember();

  const status = select(STATUSES.map(([name], number) => [number, name]));
  let skip = 0;
  const list = region(() => listing(Number(status.value), skip, (to) => turnTo(to)));
  /** @type {(to: number) => Promise<void>} */
  const turnTo = (to) => {
    skip = to;
    remember();
    return list.reload();
  };
  [...choosers, status].forEach((control) => control.addEventListener("change", () => turnTo(0)));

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

/**
 * @param {number} status
 * @param {number} skip
 * @param {(skip: number) => unknown} turnTo
 */
async function listing(status, skip, turnTo) {
  const page = await odata("ScoringTasks", {
    $filter: [`Status eq ${status}`, "Question/RubricID ne null", ...choice().filter(Boolean)].join(" and "),
    $expand: "Question($select=ID,Description),Result($select=GroupName,WhenFinished)",
    $orderby: "Result/WhenFinished",
    $count: true,
    $skip: skip,
    $top: PAGE,
  });
  /** @type {Row[]} */
  const tasks = page.value;
  if (tasks.length === 0) return empty(`No task of this choice is ${STATUSES[status][0]}.`);
  const [count, last] = [page["@odata.count"], skip + tasks.length];
  return [
    table("Tasks", tasks, [
      ["Question", (task) => h("a", { href: taskLink(task) }, questionName(task.Question))],
      ["Result", (task) => task.ResultID],
      ["Group", (task) => task.Result.GroupName],
      ["Handed in", (task) => time(task.Result.WhenFinished)],
      ["Status", (task) => statusBadge(task.Status)],
    ]),
    h(
      "div",
      { class: "row" },
      h("button", { disabled: skip === 0, onclick: () => turnTo(Math.max(0, skip - PAGE)) }, "Earlier"),
      h("button", { disabled: last >= count, onclick: () => turnTo(last) }, "Later"),
      h("span", { class: "muted" }, `${skip + 1} to ${last} of ${count.toLocaleString()}`),
    ),
  ];
}
