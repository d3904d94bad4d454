// The way into a queue: joining, choosing for whom to submit, and then a file or the exercise.

import { Refusal, rest } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { empty, region } from "../shared/states.js";
import { card, field, select } from "../shared/widgets.js";
import { contributorChoice } from "./contributors.js";
import { fileForm } from "./file-form.js";
import { exerciseFrame, exerciseToken } from "./frames.js";
import { invitation, registration, teamsOf } from "./joining.js";
import { showStanding, standingOf } from "./standing.js";

/** @import { User } from "../shared/api.js" */
/** @import { Evaluation } from "#types/model" */

/**
 * @param {User} user
 * @param {Evaluation} queue
 * @param {() => void} onSubmitted
 */
export function entry(user, queue, onSubmitted) {
  const content = region(async (reload) => {
    const joining = queue.Challenge && (await invitation(user, queue.Challenge, reload));
    if (joining) return joining;
    const shut = await whyShut(queue);
    if (shut) return empty(shut);
    const [{ ready, unregistered }, token] = await Promise.all([
      teamsOf(user, queue.Challenge),
      exerciseToken(queue.ID),
    ]);
    /** @type {[number, string][]} */
    const teams = ready.map(({ ID, Name }) => [ID, Name]);
    // Registering a team says that it means to compete. Merely belonging to one does not.
    const side = select([["", "Yourself, alone"], ...teams], queue.Challenge ? ready[0]?.ID : "");
    const way = token ? exercise(user, queue, side, onSubmitted) : fileForm(user, queue, side);
    return [
      queue.SubmissionInstructionsMessage && h("p", { class: "prose" }, queue.SubmissionInstructionsMessage),
      ready.length > 0 && field("Submit as", side),
      way,
      queue.Challenge && unregistered.length > 0 && registration(queue.Challenge, unregistered, reload),
    ];
  });
  return card("Take part", content);
}

/** @param {Evaluation} queue */
async function whyShut(queue) {
  try {
    await rest(`/repo/v1/evaluation/${queue.ID}/quota`);
    return null;
  } catch (error) {
    if (!(error instanceof Refusal && [400, 403].includes(error.status))) throw error;
    return error.status === 400 ? error.message : "The organiser has not given you permission to submit here.";
  }
}

/**
 * @param {User} user
 * @param {Evaluation} queue
 * @param {HTMLSelectElement} side
 * @param {() => void} onSubmitted
 */
function exercise(user, queue, side, onSubmitted) {
  const { named, tick } = contributorChoice(user, () => page.reload());
  let shown = standingOf(user, queue, side.value);
  const standing = region(async () => showStanding(await shown.catch(look), tick));
  const look = () => (shown = standingOf(user, queue, side.value));
  const page = region(async () => {
    const { team } = await shown.catch(look);
    const frame = await exerciseFrame(queue.ID, side.value, team && named(team.members));
    // A sandbox tells us nothing but that it has loaded another page, which may be a result.
    const refresh = () => [look(), standing.reload(), onSubmitted()];
    frame.addEventListener("load", () => frame.addEventListener("load", refresh), { once: true });
    return frame;
  });
  side.addEventListener("change", () => [look(), standing.reload(), page.reload()]);
  return h("div", { class: "stack" }, standing, page);
}
