// Submitting a file, alone or with chosen members of a team.

import { rest } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { repeatably } from "../shared/repeatable.js";
import { announce, form, region } from "../shared/states.js";
import { field } from "../shared/widgets.js";
import { contributorChoice } from "./contributors.js";
import { submissionAddress } from "./labels.js";
import { showStanding, standingOf } from "./standing.js";
import { upload } from "./upload.js";

/** @import { User } from "../shared/api.js" */
/** @import { Evaluation } from "#types/model" */
/** @import { Identified } from "#types/rest" */
/** @import { Standing } from "./standing.js" */

/**
 * @param {User} user
 * @param {Evaluation} queue
 * @param {HTMLSelectElement} side Its value is a team's id, or empty.
 */
export function fileForm(user, queue, side) {
  const file = h("input", { type: "file", required: true });
  const button = h("button", { class: "primary", disabled: true }, "Submit");
  const { named, tick } = contributorChoice(user);
  /** @type {Standing["team"]} */
  let shownTeam;

  const standing = region(async () => {
    const asked = side.value;
    button.disabled = true;
    const now = await standingOf(user, queue, asked);
    if (asked === side.value) [shownTeam, button.disabled] = [now.team, now.obstacles.length > 0];
    return showStanding(now, tick);
  });
  side.addEventListener("change", standing.reload);

  async function submit() {
    const [team, [chosen]] = [shownTeam, [...(file.files ?? [])]];
    const contributors = team && named(team.members).map((principalId) => ({ principalId }));
    const { id: entityId, versionNumber, etag } = await upload(user, chosen);
    const seen = new URLSearchParams({ etag, ...(team && { submissionEligibilityHash: String(team.hash) }) });
    const json = { evaluationId: queue.ID, entityId, versionNumber, teamId: team?.id, contributors };
    /** @type {Promise<Identified>} */
    const sent = repeatably((headers) => rest(`/repo/v1/evaluation/submission?${seen}`, { json, headers }));
    const submission = await sent.catch(async (error) => {
      // A refusal may mean that what is shown is out of date.
      await standing.reload();
      throw error;
    });
    announce(queue.SubmissionReceiptMessage || "Your submission is in.");
    location.hash = submissionAddress(submission.id);
  }

  const hint = `It is kept in your own project, “Submissions by ${user.name}”.`;
  return form(submit, standing, field("File", file, hint), h("div", {}, button));
}
