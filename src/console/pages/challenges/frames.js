// A grader's HTML may hold scripts, so it is shown only in frames that have no origin in common with ours.

import { nullOn, rest, restRoot } from "../shared/api.js";
import { h } from "../shared/dom.js";

/** @import { Submission } from "#types/model" */
/** @import { Exercise } from "#types/rest" */

const ALLOWED = "allow-forms allow-scripts allow-popups allow-downloads";

/**
 * What opens the user's own pages of one exercise, and nothing else. Null if the queue is no exercise of theirs.
 * @param {number} queueId
 * @param {string | number | null} [teamId]
 * @param {number[]} [contributors] The members to name.
 */
export async function exerciseToken(queueId, teamId, contributors) {
  const chosen = contributors ? `&contributors=${contributors.join()}` : "";
  /** @type {Promise<Exercise>} */
  const reply = rest(`/api/v2/exercises/${queueId}/${teamId ? `?teamId=${teamId}${chosen}` : ""}`);
  const exercise = await reply.catch(nullOn(403, 404));
  return exercise ? new URL(exercise.page_url).search : null;
}

/**
 * @param {number} queueId
 * @param {string} teamId
 * @param {number[]} [contributors]
 */
export async function exerciseFrame(queueId, teamId, contributors) {
  const token = await exerciseToken(queueId, teamId, contributors);
  if (!token) throw new Error("This exercise is no longer open to you.");
  return frame("Exercise", { sandbox: ALLOWED, src: `${restRoot}/api/v2/exercises/${queueId}/page/${token}` });
}

/**
 * A contributor gets the server's page, which runs the grader's scripts. Others get the stored HTML, which runs none.
 * @param {Submission} submission With its Grading.
 * @param {boolean} isOwn
 */
export async function feedbackFrame({ ID, EvaluationID, TeamID, Grading }, isOwn) {
  const token = isOwn && (await exerciseToken(EvaluationID, TeamID));
  if (token)
    return frame("Feedback", { sandbox: ALLOWED, src: `${restRoot}/api/v2/submissions/${ID}/feedback/${token}` });
  return Grading?.Feedback ? frame("Feedback", { sandbox: "", srcdoc: Grading.Feedback }) : null;
}

/**
 * @param {string} title
 * @param {{ sandbox: string, src?: string, srcdoc?: string }} source
 */
function frame(title, source) {
  return h("iframe", { class: "sandbox", title, ...source });
}
