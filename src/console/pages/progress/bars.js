// How many tasks have each status. The server counts them, so a page costs one row for each bar.

import { h } from "../shared/dom.js";
import { LOCKED, SAVED, SCORED, STATUSES, UNSCORED } from "../shared/names.js";
import { paged } from "../shared/paging.js";

/** @import { ScoringTask } from "#types/model" */

const PAGE = 10;
/** Finished work is on the left, so that a bar fills up as the marking goes on. */
const ORDER = [SCORED, SAVED, LOCKED, UNSCORED];

/** @param {string} assessment An id, or empty for all. */
export function perAssessment(assessment) {
  return bars("Assessment", assessment);
}

/** @param {string} assessment An id, or empty for all. */
export function perGroup(assessment) {
  return bars("Group", assessment);
}

/**
 * @param {"Assessment" | "Group"} by
 * @param {string} assessment
 */
function bars(by, assessment) {
  const flags = ORDER.map((status) => `case(Status eq ${status}:1,true:0) as Is${status}`);
  const sums = ORDER.map((status) => `Is${status} with sum as Count${status}`);
  const steps = [
    assessment && `filter(Result/AssessmentID eq ${assessment})`,
    `compute(${flags})`,
    `groupby((${by}/ID,${by}/Name),aggregate(${sums}))`,
  ];
  const query = { $apply: steps.filter(Boolean).join("/"), $orderby: `${by}/Name,${by}/ID`, $top: PAGE };
  /** @param {ScoringTask} row */
  const name = ({ [by]: owner }) =>
    !owner || (owner.ID ?? null) === null ? "No group" : owner.Name || `${by} ${owner.ID}`;
  return paged("ScoringTasks", query, "There are no tasks yet.", (rows) =>
    h(
      "ul",
      { class: "stack tallies" },
      rows.map((row) => bar(name(row), row)),
    ),
  );
}

/**
 * @param {string} name
 * @param {object} row With a `Count` for each status.
 */
function bar(name, row) {
  /** @type {(status: number) => number} */
  const count = (status) => Number(/** @type {Record<`Count${number}`, unknown>} */ (row)[`Count${status}`]);
  const total = ORDER.reduce((sum, status) => sum + count(status), 0);
  const parts = ORDER.filter(count).map((status) => {
    const part = h("span", { class: `status-${status}` });
    part.style.flexGrow = String(count(status));
    return part;
  });
  const keys = ORDER.map((status) =>
    h(
      "span",
      { class: "tally-key" },
      h("span", { class: `status-${status}` }),
      `${count(status).toLocaleString()} ${STATUSES[status][0].toLowerCase()}`,
    ),
  );
  // Rounded down, so that 100% means that nothing is left.
  const done = `${Math.floor((100 * count(SCORED)) / total)}% of ${total.toLocaleString()} scored`;
  return h(
    "li",
    { class: "stack tight" },
    h("div", { class: "row spread" }, h("h3", {}, name), h("span", { class: "muted small" }, done)),
    h("div", { class: "tally", "aria-hidden": "true" }, parts),
    h("div", { class: "row small" }, keys),
  );
}
