// The rubric as fields to fill in, with a running total.

import { h } from "../shared/dom.js";
import { dimensionName } from "../shared/names.js";
import { field } from "../shared/widgets.js";
import { sum } from "./tasks.js";

/** @import { Rubric } from "#types/model" */
/** @import { Marks } from "./tasks.js" */

/** @param {Rubric} rubric With its Dimensions in order. */
export function rubricFields(rubric) {
  const dimensions = rubric.Dimensions;
  const scores = dimensions.map(({ MaxScore }) =>
    h("input", { type: "number", inputmode: "numeric", min: 0, max: MaxScore, required: true }),
  );
  const comments = dimensions.map((dimension) =>
    h("textarea", {
      rows: 1,
      dir: "auto",
      placeholder: "Comment",
      "aria-label": `Comment on ${dimensionName(dimension)}`,
    }),
  );
  const overall = h("textarea", { rows: 2, dir: "auto" });
  const total = h("output", { class: "total", "aria-label": "Total" });

  /** @returns {Marks} */
  const read = () => ({
    scores: scores.map(({ value }) => value && String(Number(value))),
    comments: comments.map(({ value }) => value),
    overall: overall.value,
  });
  const addUp = () => (total.value = `${sum(read())} / ${rubric.MaxScore}`);
  /** @param {Marks} marks */
  const write = (marks) => {
    scores.forEach((input, place) => (input.value = marks.scores[place] ?? ""));
    comments.forEach((input, place) => (input.value = marks.comments[place] ?? ""));
    overall.value = marks.overall;
    addUp();
  };

  scores[0]?.setAttribute("data-focus", "");
  scores.forEach((input, place) => {
    input.addEventListener("focus", () => input.select());
    input.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      if (input.reportValidity()) (scores[place + 1] ?? overall).focus();
    });
  });
  const parts = dimensions.map((dimension, place) =>
    h(
      "div",
      { class: "dimension" },
      field(dimensionName(dimension), scores[place], `of ${dimension.MaxScore}`),
      dimension.Instructions && h("p", { class: "prose small muted" }, dimension.Instructions),
      comments[place],
    ),
  );
  const element = h("fieldset", { class: "stack", oninput: addUp }, parts, field("Overall comment", overall));
  return { element, total, read, write, scores };
}
