// The rubrics that there are, and attaching one to a question.

import { literal, odata, readPage } from "../shared/api.js";
import { fill, h } from "../shared/dom.js";
import { hidesName, questionName } from "../shared/names.js";
import { paged } from "../shared/paging.js";
import { empty, form, region } from "../shared/states.js";
import { badge, facts, field, notice, select, table } from "../shared/widgets.js";

/** @import { Question, Rubric } from "#types/model" */

const PAGE = 10;
const MOST_QUESTIONS = 50;

/** @param {Pick<Rubric, "ID" | "Name">} rubric */
export function rubricName({ ID, Name }) {
  return Name || `Rubric ${ID}`;
}

export function rubricList() {
  const query = { $expand: "Dimensions($orderby=Order)", $orderby: "CreatedDateTime desc,ID desc", $top: PAGE };
  return paged("Rubrics", query, "There is no rubric yet.", (rubrics) => h("div", {}, rubrics.map(entry)));
}

/** @param {Rubric} rubric */
function entry(rubric) {
  const body = h("div", { class: "stack" });
  const summary = h("summary", {}, rubricName(rubric), " ", badge(`Out of ${rubric.MaxScore}`));
  const element = h("details", { class: "rubric-entry" }, summary, body);
  element.addEventListener("toggle", () => fill(body, description(rubric)), { once: true });
  return element;
}

/** @param {Rubric} rubric */
function description(rubric) {
  const users = region(async () => {
    const query = /** @type {const} */ ({ $select: "ID,Description", $top: PAGE, $count: true });
    const { value, "@odata.count": count } = await readPage(`Rubrics(${rubric.ID})/Questions`, query);
    const names = [...value.map(questionName), ...(count > value.length ? [`and ${count - value.length} more`] : [])];
    return facts([
      ["Participant's name", hidesName(rubric) ? "Hidden" : "Shown"],
      ["Questions", h("span", { class: "prose" }, names.join("\n") || "None yet")],
    ]);
  });
  const dimensions = rubric.Dimensions;
  return [
    rubric.Instructions && h("p", { class: "prose" }, rubric.Instructions),
    dimensions.length > 0 &&
      table("Dimensions", dimensions, [
        ["Dimension", ({ Name, Instructions }) => [Name, h("p", { class: "prose muted small" }, Instructions)]],
        ["Points", ({ MaxScore }) => MaxScore, "number"],
      ]),
    users,
    attachForm(rubric, users.reload),
  ];
}

/**
 * @param {Rubric} rubric
 * @param {() => Promise<void>} onAttached
 */
function attachForm(rubric, onAttached) {
  const search = h("input", { type: "search", oninput: () => choice.reload() });
  const choice = region(async () => {
    const words = search.value.trim();
    const { value, "@odata.count": count } = await readPage("Questions", {
      $select: "ID,Description,RubricID",
      $filter: words && `contains(tolower(Description),tolower(${literal(words)}))`,
      $orderby: "CreatedDateTime desc",
      $top: MOST_QUESTIONS,
      $count: true,
    });
    if (count === 0) return empty(words ? "No question has that in its name." : "There is no question yet.");
    const options = value.map((question) => {
      const note = [null, rubric.ID].includes(question.RubricID) ? "" : " (replaces its rubric)";
      return /** @type {[number, string]} */ ([question.ID, questionName(question) + note]);
    });
    const chooser = Object.assign(select([["", "Choose…"], ...options]), { required: true });
    const more = count > value.length ? `These are the newest ${value.length} of ${count.toLocaleString()}. ` : "";
    return [
      field("Attach to", chooser, `${more}The question's maximum becomes ${rubric.MaxScore}.`),
      h("div", {}, h("button", {}, "Attach")),
    ];
  });
  async function attach() {
    const id = choice.querySelector("select")?.value;
    if (!id) return;
    /** @type {Partial<Question>} */
    const json = { RubricID: rubric.ID, MaxScore: rubric.MaxScore };
    await odata(`Questions(${id})`, {}, { method: "PATCH", json });
    await onAttached();
    return notice("good", "The rubric is attached.");
  }
  return form(attach, field("Find a question", search), choice);
}
