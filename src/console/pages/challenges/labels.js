// How queues and submissions are named and linked.

import { h } from "../shared/dom.js";
import { badge } from "../shared/widgets.js";

/** @import { Row } from "../shared/api.js" */
/** @import { Tone } from "../shared/widgets.js" */

/** @type {Record<string, Tone>} */
const TONES = { SCORED: "good", ACCEPTED: "good", INVALID: "bad", REJECTED: "bad", CLOSED: "" };

/** @param {string} status */
export function statusBadge(status) {
  return badge(status[0] + status.slice(1).toLowerCase().replaceAll("_", " "), TONES[status] ?? "info");
}

/** @param {Row} queue */
export function queueLink({ ID, Name }) {
  return h("a", { href: `#/challenges/queues/${ID}` }, Name);
}

/** @param {string | number} id */
export function submissionAddress(id) {
  return `#/challenges/submissions/${id}`;
}

/** @param {Row} submission */
export function submissionName({ ID, Name }) {
  return Name || `Submission ${ID}`;
}
