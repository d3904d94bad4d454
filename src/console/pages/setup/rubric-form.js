// Writing a new rubric.

import { odata } from "../shared/api.js";
import { fill, h } from "../shared/dom.js";
import { form } from "../shared/states.js";
import { field, notice } from "../shared/widgets.js";

/** @import { Dimension, Rubric } from "#types/model" */

/** A rubric's maximum is an Int16. */
export const HIGHEST_SCORE = 32767;

/** @param {() => Promise<unknown>} onSaved */
export function rubricForm(onSaved) {
  const name = h("input", { required: true, pattern: ".*\\S.*" });
  const instructions = h("textarea", { rows: 2 });
  const showsName = h("input", { type: "checkbox", checked: true });
  const [list, total] = [h("div", { class: "stack" }), h("output", { "aria-label": "Total" })];
  let dimensions = [dimension(remove)];

  const maximum = () => dimensions.reduce((sum, { read }) => sum + read().MaxScore, 0);
  const addUp = () => fill(total, `Out of ${maximum()}`);
  function draw() {
    dimensions.forEach(({ number }, place) => number(place + 1, dimensions.length === 1));
    fill(
      list,
      dimensions.map(({ element }) => element),
    );
    addUp();
  }
  function add() {
    dimensions.push(dimension(remove));
    draw();
    dimensions.at(-1)?.element.querySelector("input")?.focus();
  }
  /** @param {HTMLElement} unwanted */
  function remove(unwanted) {
    dimensions = dimensions.filter(({ element }) => element !== unwanted);
    draw();
    adder.focus();
  }
  async function save() {
    if (maximum() > HIGHEST_SCORE) throw new Error(`The points may add up to ${HIGHEST_SCORE} at most.`);
    /** @satisfies {Partial<Omit<Rubric, "Dimensions">> & { Dimensions: Partial<Dimension>[] }} */
    const json = {
      Name: name.value.trim(),
      Instructions: instructions.value.trim() || null,
      ShowParticipant: showsName.checked ? "1" : "0",
      MaxScore: maximum(),
      Dimensions: dimensions.map(({ read }, place) => ({ ...read(), Order: place + 1 })),
    };
    await odata("Rubrics", {}, { json });
    whole.reset();
    dimensions = [dimension(remove)];
    draw();
    await onSaved();
    return notice("good", `Saved “${json.Name}”. Choose it for a sheet, or attach it to a question below.`);
  }

  const adder = h("button", { type: "button", onclick: add }, "Add a dimension");
  const whole = form(
    save,
    field("Rubric name", name),
    field("Instructions for markers", instructions),
    h("label", { class: "tick" }, showsName, "Show markers the participant's name"),
    list,
    h("div", { class: "row spread" }, adder, h("strong", {}, total)),
    h("div", {}, h("button", { class: "primary" }, "Save the rubric")),
  );
  list.addEventListener("input", addUp);
  draw();
  return whole;
}

/** @param {(element: HTMLElement) => void} remove */
function dimension(remove) {
  const name = h("input", { required: true, pattern: ".*\\S.*" });
  const points = h("input", { type: "number", required: true, min: 0, max: HIGHEST_SCORE });
  const guidance = h("textarea", { rows: 2 });
  const legend = h("legend");
  const remover = h("button", { type: "button", class: "plain small", onclick: () => remove(element) }, "Remove");
  /** @type {HTMLElement} */
  const element = h(
    "fieldset",
    { class: "dimension-draft stack tight" },
    legend,
    h("div", { class: "name-and-points" }, field("Name", name), field("Points", points)),
    field("What earns the points", guidance),
    remover,
  );
  return {
    element,
    read: () => ({
      Name: name.value.trim(),
      MaxScore: Number(points.value),
      Instructions: guidance.value.trim() || null,
    }),
    /** @type {(place: number, isAlone: boolean) => void} */
    number(place, isAlone) {
      fill(legend, `Dimension ${place}`);
      remover.ariaLabel = `Remove dimension ${place}`;
      remover.hidden = isAlone;
    },
  };
}
