// A task and its marks, as the server has them.

import { odata, patchTogether, readOne, rows, tenant } from "../shared/api.js";
import { LOCKED, SCORED, STATUSES } from "../shared/names.js";
import { badge } from "../shared/widgets.js";

/** @import { ScoringTask } from "#types/model" */
/** @typedef {{ QuestionID: string | number, ResultID: string | number }} Key */
/** @typedef {{ scores: string[], comments: string[], overall: string }} Marks As typed, in the dimensions' order. */
/** @typedef {{ marks: Marks, status: number, total: number | null, annotated: string | null, etags: Record<string, string> }} Stored */

const CHOICE = `scorebook/${tenant}/choice`;

/** @param {number} status */
export function statusBadge(status) {
  return badge(...STATUSES[status]);
}

/**
 * @param {Key} key
 * @returns {`ScoringTasks(${string})`}
 */
export function taskPath({ QuestionID, ResultID }) {
  return `ScoringTasks(QuestionID=${QuestionID},ResultID=${ResultID})`;
}

/** @param {Key} key */
export function taskLink({ QuestionID, ResultID }) {
  return `#/marking/${QuestionID}/${ResultID}`;
}

/** @returns {string[]} The conditions by which the marker has narrowed their work. */
export function choice() {
  return JSON.parse(sessionStorage.getItem(CHOICE) ?? "[]");
}

/** @param {string[]} conditions */
export function choose(conditions) {
  sessionStorage.setItem(CHOICE, JSON.stringify(conditions));
}

/** @returns {Promise<ScoringTask | null>} */
export function claim() {
  return odata("ClaimScoringTask", {}, { json: { Filter: choice().filter(Boolean).join(" and ") } });
}

/**
 * Opens the task if nobody has yet. The first of the `etags` is the task's, then its total's, then each dimension's.
 * @param {Key} key
 * @returns {Promise<Stored>}
 */
export async function readMarks(key) {
  await rows(`${taskPath(key)}/ScoringResult`);
  const task = await readOne(taskPath(key), { $expand: "ScoringResult($expand=DimensionScores($orderby=Order))" });
  const [mark] = task.ScoringResult;
  const parts = mark.DimensionScores;
  const markKey = `QuestionID=${key.QuestionID},RubricID=${mark.RubricID},ResultID=${key.ResultID}`;
  /** @type {Stored["etags"]} */
  const etags = { [taskPath(key)]: task["@odata.etag"], [`ScoringResults(${markKey})`]: mark["@odata.etag"] };
  for (const part of parts) etags[`DimensionScores(${markKey},Order=${part.Order})`] = part["@odata.etag"];
  const typed = (/** @type {unknown} */ value) => String(value ?? "").replace(/\r\n?/g, "\n");
  const marks = {
    scores: parts.map((part) => typed(part.Score)),
    comments: parts.map((part) => typed(part.Comment)),
    overall: typed(mark.Comments),
  };
  return { marks, status: task.Status, total: mark.Score, annotated: mark.Annotated, etags };
}

/**
 * Fails with 412, and changes nothing, if anything has changed since `base` was read.
 * @param {Stored} base
 * @param {Marks} marks
 * @param {number} [status] Left as it is if there is none.
 */
export function saveMarks(base, marks, status) {
  const [task, mark, ...parts] = Object.entries(base.etags).map(([url, etag]) => ({ url, etag }));
  const number = (/** @type {string} */ typed) => (typed === "" ? null : Number(typed));
  // Only a move to Scored reaches the result, so a scored task is first reopened.
  const opening = base.status === SCORED ? { Status: LOCKED } : {};
  return patchTogether([
    { ...task, body: opening },
    ...parts.map((part, place) => {
      return { ...part, body: { Score: number(marks.scores[place]), Comment: marks.comments[place] || null } };
    }),
    { ...mark, body: { Score: totalOf(base, marks), Comments: marks.overall || null } },
    { url: task.url, body: { Status: status } },
  ]);
}

/**
 * The total to save. One that an admin has corrected is not the sum, and stands until the marker changes a score.
 * @param {Stored} base
 * @param {Marks} marks
 */
export function totalOf(base, marks) {
  if (base.total !== null && marks.scores.join() === base.marks.scores.join()) return base.total;
  return marks.scores.includes("") ? null : sum(marks);
}

/** @param {Marks} marks */
export function sum({ scores }) {
  return scores.reduce((total, score) => total + Number(score), 0);
}

/**
 * @param {Marks} one
 * @param {Marks} other
 */
export function areSame(one, other) {
  return JSON.stringify(one) === JSON.stringify(other);
}
