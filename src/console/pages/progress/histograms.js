// How the final scores of each question are spread.

import { rows } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { questionName } from "../shared/names.js";
import { paged } from "../shared/paging.js";
import { empty } from "../shared/states.js";

/** @import { Answer, Question } from "#types/model" */
/** @typedef {Pick<Answer, "QuestionID" | "ActualScore"> & { Count: number }} ScoreCount */

const PAGE = 12;
const MOST_BINS = 11;
/** An answer reads 0 until its task is Scored, and that is no score. */
const IS_FINAL = "(ScoringTask eq null or ScoringTask/Status eq 3)";

/** @param {string} assessment An id, or empty for all. */
export function histograms(assessment) {
  const query = /** @type {const} */ ({
    $select: "ID,Description,MaxScore",
    $filter: `Answers/any(${assessment && `a:a/Result/AssessmentID eq ${assessment}`})`,
    $top: PAGE,
  });
  return paged("Questions", query, "No question has been answered yet.", async (questions) => {
    const conditions = [
      `QuestionID in (${questions.map(({ ID }) => ID)})`,
      assessment && `Result/AssessmentID eq ${assessment}`,
      IS_FINAL,
    ];
    const filter = `filter(${conditions.filter(Boolean).join(" and ")})`;
    const groups = await rows("Answers", {
      $apply: `${filter}/groupby((QuestionID,ActualScore),aggregate($count as Count))`,
    });
    const counts = /** @type {(Answer & ScoreCount)[]} */ (groups);
    const figures = questions.map((question) =>
      histogram(
        question,
        counts.filter(({ QuestionID }) => QuestionID === question.ID),
      ),
    );
    return h("div", { class: "histograms" }, figures);
  });
}

/**
 * @param {Pick<Question, "ID" | "Description" | "MaxScore">} question
 * @param {ScoreCount[]} counts
 */
function histogram(question, counts) {
  const name = questionName(question);
  /** @type {(...parts: HTMLElement[]) => HTMLElement} */
  const figure = (...parts) => h("section", { class: "stack tight", "aria-label": name }, h("h3", {}, name), parts);
  if (counts.length === 0) return figure(empty("No answer has a final score yet."));

  const total = counts.reduce((sum, { Count }) => sum + Count, 0);
  const mean = counts.reduce((sum, { ActualScore, Count }) => sum + ActualScore * Count, 0) / total;
  const summary = [
    `${total.toLocaleString()} scored, mean ${mean.toLocaleString(undefined, { maximumFractionDigits: 1 })}`,
    question.MaxScore === null ? "" : ` out of ${question.MaxScore}`,
  ];
  const bins = binned(counts, question.MaxScore ?? 0);
  const tallest = Math.max(...bins.map(({ count }) => count));
  const columns = bins.map(({ from, to, count }) => {
    const column = h("span", { class: "column" });
    column.style.height = `${(5 * count) / tallest}rem`;
    const label = `Score ${from === to ? from : `${from} to ${to}`}: ${count.toLocaleString()}`;
    const shown = count > 0 && h("span", {}, count.toLocaleString(undefined, { notation: "compact" }));
    const axis = h("span", { class: "axis" }, from, from < to && [h("br"), `–${to}`]);
    return h("div", { role: "img", "aria-label": label, title: label }, shown, column, axis);
  });
  return figure(h("p", { class: "muted small" }, summary), h("div", { class: "histogram" }, columns));
}

/**
 * Ranges of equal width from 0 to the maximum, and beyond those if an imported score is.
 * @param {ScoreCount[]} counts
 * @param {number} maximum
 */
function binned(counts, maximum) {
  const lowest = counts.reduce((least, { ActualScore }) => Math.min(least, ActualScore), 0);
  const highest = counts.reduce((most, { ActualScore }) => Math.max(most, ActualScore), maximum);
  const width = Math.ceil((highest - lowest + 1) / MOST_BINS);
  const bins = [];
  for (let from = lowest; from <= highest; from += width) {
    bins.push({ from, to: Math.min(from + width - 1, highest), count: 0 });
  }
  for (const { ActualScore, Count } of counts) bins[Math.floor((ActualScore - lowest) / width)].count += Count;
  return bins;
}
