// Where a contribution stands, and whose turn it is.

import { badge } from "../shared/widgets.js";

/** @import { User } from "../shared/api.js" */
/** @import { Contribution, Review } from "#types/model" */

/** @type {Record<string, [string, import("../shared/widgets.js").Tone]>} */
export const STATUSES = {
  Draft: ["Draft", ""],
  Submitted: ["In review", "info"],
  RequestChanges: ["Changes requested", "warn"],
  Rejected: ["Rejected", "bad"],
  Approved: ["Approved", "good"],
  Live: ["Live", "good"],
  Closed: ["Closed", ""],
};

/** @param {(Contribution | Review)["Status"]} status */
export function statusBadge(status) {
  return badge(...(STATUSES[status] ?? [status]));
}

/**
 * Filters for the contributions that wait for this user's verdict, and for those that they may publish.
 * @param {User} user
 */
export function turnsOf({ id, role }) {
  if (role === "reporter") return { decide: "false", publish: "false" };
  const isMine = `r/ReviewerID eq ${id} or (r/ReviewerID eq null and r/LevelReviewers/any(s:s/UserID eq ${id}))`;
  // Once it is approved, its highest open level is its last.
  const isLast = role === "admin" || `LatestReviewers/any(s:s/Index eq Index and s/UserID eq ${id})`;
  return {
    decide: `Reviews/any(r:r/Round eq Round and r/Status eq 'Submitted' and (${isMine}))`,
    publish: `(Status eq 'Approved' and QuestionID eq null and ${isLast})`,
  };
}
