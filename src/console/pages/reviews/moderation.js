// Scores under review, with the answer that they were given to.

import { h } from "../shared/dom.js";
import { dimensionName } from "../shared/names.js";
import { paper } from "../shared/paper.js";
import { empty } from "../shared/states.js";
import { card } from "../shared/widgets.js";

/** @import { ContentRevision, Contribution, Dimension } from "#types/model" */
/** @import { ModerationMetadata } from "#types/rest" */

/** A reviewer may be a participant, who reads no Results or Assessments. */
export const TASK =
  "ScoringTask($expand=Answer,ScoringResult($select=Annotated),Question($expand=Rubric($expand=Dimensions($orderby=Order))))";

/**
 * The scores are the round's own copy, which the task may have moved on from.
 * @param {Contribution} contribution With its `TASK`.
 * @param {ContentRevision} pinned
 * @returns {[work: HTMLElement, scores: HTMLElement]}
 */
export function moderated({ ScoringTask: task, Status, Revision }, pinned) {
  /** @type {ModerationMetadata} */
  const { scores } = JSON.parse(String(pinned.Metadata));
  const given = scores.dimensions;
  const rubric = task?.Question?.Rubric[0];
  /** @type {(Partial<Dimension> & { Order: number })[]} */
  const dimensions = rubric?.Dimensions ?? given.map(({ order }) => ({ Order: order }));
  const parts = dimensions.map((dimension) => {
    const part = given.find(({ order }) => order === dimension.Order);
    return line(dimensionName(dimension), dimension, part?.score, part?.comment);
  });
  // The round keeps no copy of the annotations, but a change to them would have ended it.
  const annotated = Status === "Submitted" && Revision === pinned.Revision ? task?.ScoringResult[0]?.Annotated : null;
  const work = task?.Answer.length
    ? paper(task, annotated ?? null)
    : card("Answer", empty("The question and the answer are shown to the reviewers of the latest round."));
  const marks = card(
    "Scores",
    rubric?.Instructions && h("p", { class: "prose small" }, rubric.Instructions),
    parts,
    line("Total", { MaxScore: rubric?.MaxScore }, scores.score, scores.comments),
  );
  return [work, marks];
}

/**
 * @param {string} name
 * @param {Partial<Dimension>} rule
 * @param {number | null | undefined} score
 * @param {string | null | undefined} comment
 */
function line(name, { MaxScore, Instructions }, score, comment) {
  const outOf = MaxScore === undefined ? "" : ` / ${MaxScore}`;
  const mark = h("strong", { class: "number" }, typeof score === "number" ? score + outOf : "No score");
  return h(
    "div",
    { class: "dimension" },
    h("div", { class: "row spread" }, h("h3", {}, name), mark),
    Instructions && h("p", { class: "prose small muted" }, Instructions),
    comment && h("p", { class: "prose remark", dir: "auto" }, comment),
  );
}
