// What waits for the user, and the other contributions that they may see.

import { fill, h } from "../shared/dom.js";
import { paged } from "../shared/paging.js";
import { badge, card, field, screen, select, table, time } from "../shared/widgets.js";
import { STATUSES, statusBadge, turnsOf } from "./standing.js";

/** @import { User } from "../shared/api.js" */
/** @import { Contribution } from "#types/model" */

/** @param {User} user */
export function inbox(user) {
  const { decide, publish } = turnsOf(user);
  const waits = `(${decide} or ${publish})`;
  const task = (/** @type {Contribution} */ row) =>
    badge(row.Status === "Approved" ? "To publish" : "To review", "info");
  const waiting =
    user.role !== "reporter" &&
    card("Waiting for you", list(waits, "LastUpdatedOn,ID", "Nothing is waiting for you.", task));

  const status = select([["", "All"], ...Object.entries(STATUSES).map(option)]);
  const others = h("div");
  function showOthers() {
    const filter = `not ${waits}${status.value && ` and Status eq '${status.value}'`}`;
    const nothing = status.value ? "None has this status." : "There are none that you may see.";
    const shown = list(filter, "LastUpdatedOn desc,ID desc", nothing, (row) => statusBadge(row.Status));
    fill(others, shown);
  }
  status.addEventListener("change", showOthers);
  showOthers();

  const chooser = h("div", { class: "row" }, field("Status", status));
  const lead = "Contributed content and moderated scores pass each level of their program in turn.";
  return screen("Reviews", lead, waiting, card(waiting ? "Other contributions" : "Contributions", chooser, others));
}

/**
 * @param {[string, [string, string]]} status
 * @returns {[string, string]}
 */
function option([value, [label]]) {
  return [value, label];
}

/**
 * @param {string} $filter
 * @param {string} $orderby
 * @param {string} nothing
 * @param {(row: Contribution) => HTMLElement} label
 */
function list($filter, $orderby, nothing, label) {
  const named = (/** @type {Contribution} */ row) => [
    h("a", { href: `#/reviews/${row.ID}` }, row.Name),
    h("div", { class: "muted small" }, `${row.Program.Name} · ${row.User.Name}`),
  ];
  return paged("Contributions", { $filter, $orderby, $expand: "Program($select=Name),User" }, nothing, (rows) =>
    h(
      "div",
      { class: "contributions" },
      table("Contributions", rows, [
        ["Contribution", named],
        ["Status", label],
        ["Stage", (row) => row.Round > 0 && `Round ${row.Round}, level ${row.Index}`],
        ["Updated", (row) => time(row.LastUpdatedOn)],
      ]),
    ),
  );
}
