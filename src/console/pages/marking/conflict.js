// Two versions of a task's marks, side by side, for the marker to choose from.

import { rows } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { STATUSES, dimensionName } from "../shared/names.js";
import { table } from "../shared/widgets.js";
import { sum, taskPath } from "./tasks.js";

/** @import { Dimension } from "#types/model" */
/** @import { Key, Marks, Stored } from "./tasks.js" */

/**
 * @param {Key} key
 * @param {Dimension[]} dimensions
 * @param {Marks} mine
 * @param {Stored} theirs
 * @returns {Promise<string>} "mine", "theirs", or empty if the marker goes back to editing.
 */
export async function chooseVersion(key, dimensions, mine, theirs) {
  const [latest] = await rows(`${taskPath(key)}/AuditEvents`, { $orderby: "ID desc", $top: 1 });
  /** @type {[string, (marks: Marks) => [string, string]][]} */
  const lines = dimensions.map((dimension, place) => [
    dimensionName(dimension),
    (marks) => [marks.scores[place] || "No score", marks.comments[place]],
  ]);
  lines.push([
    "Total",
    (marks) => [String((marks === theirs.marks ? theirs.total : null) ?? sum(marks)), marks.overall],
  ]);
  /** @type {(marks: Marks) => (line: (typeof lines)[number]) => HTMLElement} */
  const version =
    (marks) =>
    ([, read]) => {
      const [score, comment] = read(marks);
      const differs = read(mine).some((part, place) => part !== read(theirs.marks)[place]);
      return h(
        "div",
        { class: differs ? "differs" : null },
        h("strong", {}, score),
        h("p", { class: "prose small" }, comment),
      );
    };
  const by = latest ? ` The last change was by ${latest.UserName}.` : "";
  /** @type {HTMLDialogElement} */
  const dialog = h(
    "dialog",
    { class: "conflict", "aria-label": "Someone else has changed this task" },
    h(
      "div",
      { class: "stack" },
      h("h2", {}, "Someone else has changed this task"),
      h("p", {}, `It is now ${STATUSES[theirs.status][0]}, and nothing of yours has been saved.${by}`),
      table("Both versions", lines, [
        ["Part", ([name]) => name],
        ["Yours", version(mine)],
        ["Theirs", version(theirs.marks)],
      ]),
      h(
        "div",
        { class: "row" },
        h("button", { class: "primary", onclick: () => dialog.close("mine") }, "Save mine"),
        h("button", { onclick: () => dialog.close("theirs") }, "Take theirs"),
        h("button", { class: "plain", autofocus: true, onclick: () => dialog.close("") }, "Back to editing"),
      ),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  await new Promise((closed) => dialog.addEventListener("close", closed));
  dialog.remove();
  return dialog.returnValue;
}
