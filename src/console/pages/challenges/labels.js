// How queues and submissions are named and linked.

import { h } from "../shared/dom.js";
import { badge } from "../shared/widgets.js";

/** @import { Evaluation, Submission } from "#types/model" */
/** @import { Tone } from "../shared/widgets.js" */

/** @type {Partial<Record<Submission["Status"], Tone>>} */
const TONES = { SCORED: "good", ACCEPTED: "good", INVALID: "bad", REJECTED: "bad", CLOSED: "" };

/** @param {Submission["Status"]} status */
export function statusBadge(status) {
  return badge(status[0] + status.slice(1).toLowerCase().replaceAll("_", " "), TONES[status] ?? "info");
}

/** @param {Pick<Evaluation, "ID" | "Name">} queue */
export function queueLink({ ID, Name }) {
  return h("a", { href: `#/challenges/queues/${ID}` }, Name);
}

/** @param {string | number} id */
export function submissionAddress(id) {
  return `#/challenges/submissions/${id}`;
}

/** @param {Pick<Submission, "ID" | "Name">} submission */
export function submissionName({ ID, Name }) {
  return Name || `Submission ${ID}`;
}
