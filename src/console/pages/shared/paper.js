// The question and the answer of a task.

import { odataUrl } from "./api.js";
import { h } from "./dom.js";
import { formatted, media } from "./media.js";
import { region } from "./states.js";
import { card } from "./widgets.js";

/** @import { Answer, ScoringTask } from "#types/model" */

/**
 * @param {ScoringTask} task With its Answer.
 * @param {string | null} annotated
 */
export function paper(task, annotated) {
  const question = card(
    "Question",
    region(() => media(odataUrl(`Questions(${task.QuestionID})/$value`), "The question")),
  );
  const work = region(() => media(odataUrl(`${answerPath(task.Answer[0])}/$value`), `Answer ${task.ResultID}`));
  const answer = card("Answer", h("div", { class: "answer" }, work));
  return h("div", { class: "stack" }, question, answer, annotated ? card("Annotated", formatted(annotated)) : null);
}

/** @param {Answer} answer */
function answerPath({ QuestionID, ResultID, BlockNumber, Occurrence }) {
  return `Answers(QuestionID=${QuestionID},ResultID=${ResultID},BlockNumber=${BlockNumber},Occurrence=${Occurrence})`;
}
