// The question and the answer of a task.

import { odata, odataUrl } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { formatted, media } from "../shared/media.js";
import { region } from "../shared/states.js";
import { card } from "../shared/widgets.js";
import { answerPath } from "./tasks.js";

/** @import { Row } from "../shared/api.js" */

/**
 * @param {Row} task With its Answer.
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

/**
 * The name is not even fetched if the rubric hides it.
 * @param {Row} task
 * @param {Row} [rubric]
 * @returns {Promise<string>}
 */
export async function participantOf(task, rubric) {
  if (rubric?.ShowParticipant === "0") return "Name hidden";
  const result = await odata(`Results(${task.ResultID})`, { $select: "ParticipantName,FirstName,LastName" });
  return result.ParticipantName || [result.FirstName, result.LastName].join(" ").trim() || "No name";
}
