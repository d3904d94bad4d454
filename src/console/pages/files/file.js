// One file: its annotations, whether they are valid, and getting its bytes.

import { Refusal, rest } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { empty, region } from "../shared/states.js";
import { badge, card, facts, notice, table, time } from "../shared/widgets.js";
import { access } from "./access.js";

/** @import { User } from "../shared/api.js" */
/** @import { Entity } from "#types/model" */
/** @import { Annotation, Annotations, EntityBundle, Validation } from "#types/rest" */

/**
 * @param {User} user
 * @param {Entity} file
 */
export async function fileDetails(user, file) {
  const path = `/repo/v1/entity/syn${file.ID}`;
  const [bundle, { annotations: all }] = await Promise.all([
    /** @type {Promise<EntityBundle>} */ (rest(`${path}/bundle2`, { json: {} })),
    /** @type {Promise<Annotations>} */ (rest(`${path}/annotations2?includeDerivedAnnotations=true`)),
  ]);
  const actual = bundle.annotations.annotations;
  const derived = Object.entries(all).filter(([key]) => !Object.hasOwn(actual, key));
  const [handle] = bundle.fileHandles;
  const about = facts([
    ["Id", bundle.entity.id],
    ["Version", file.VersionLabel ?? file.VersionNumber],
    ["Type", handle.contentType],
    [
      "Size",
      handle.contentSize !== undefined && handle.contentSize >= 0 && `${handle.contentSize.toLocaleString()} bytes`,
    ],
    ["Changed", time(file.ModifiedOn)],
  ]);
  const checked = region(() => validity(path));
  return h(
    "div",
    { class: "columns file" },
    h("div", { class: "stack" }, access(user, file, path), card("Validity", checked), card("About", about)),
    h(
      "div",
      { class: "stack" },
      annotations("Actual annotations", "Stored on the file by a user.", Object.entries(actual), "None is stored."),
      annotations(
        "Derived annotations",
        "Worked out from the actual ones by the schema.",
        derived,
        "Nothing is derived.",
      ),
    ),
  );
}

/**
 * @param {string} title
 * @param {string} meaning
 * @param {[string, Annotation][]} entries
 * @param {string} nothing
 */
function annotations(title, meaning, entries, nothing) {
  // A schema's terms are mostly false by default, which would bury the few that apply.
  const isFalse = (/** @type {[string, Annotation]} */ [, { type, value }]) =>
    type === "BOOLEAN" && `${value}` === "false";
  const sorted = entries.toSorted(([one], [other]) => one.localeCompare(other));
  const [shown, folded] = [sorted.filter((entry) => !isFalse(entry)), sorted.filter(isFalse)];
  /** @type {(caption: string, some: [string, Annotation][]) => HTMLElement} */
  const listed = (caption, some) =>
    table(caption, some, [
      ["Key", ([key]) => h("code", {}, key)],
      ["Value", ([, annotation]) => values(annotation)],
      ["Type", ([, { type }]) => h("span", { class: "muted small" }, type)],
    ]);
  const summary = `${folded.length} that ${folded.length === 1 ? "is" : "are"} false`;
  return card(
    title,
    h("p", { class: "muted small" }, meaning),
    entries.length === 0 && empty(nothing),
    shown.length > 0 && listed(title, shown),
    folded.length > 0 && h("details", {}, h("summary", {}, summary), listed(`${title} that are false`, folded)),
  );
}

/** @param {Annotation} annotation */
function values({ type, value }) {
  // Past the year 275760 a Date has no text, and the number is shown.
  const shown = (/** @type {string} */ text) => (type === "TIMESTAMP_MS" && time(new Date(+text).toJSON())) || text;
  return value.map((text) => h("div", { class: "prose", dir: "auto" }, shown(text)));
}

/** @param {string} path */
async function validity(path) {
  /** @type {Promise<Validation>} */
  const reply = rest(`${path}/schema/validation`);
  const result = await reply.catch((error) => {
    if (!(error instanceof Refusal && error.status === 404)) throw error;
  });
  if (!result) return empty("No schema governs this file.");
  const messages = result.allValidationMessages ?? [];
  const faults = messages.map((message) => h("li", {}, message.replace(/^#(: |\/)/, "")));
  const verdict = result.isValid ? badge("Valid", "good") : badge("Invalid", "bad");
  return [
    h("p", {}, verdict, " under the schema ", h("code", {}, result.schema$id)),
    faults.length > 0 && notice("warn", h("ul", { class: "faults", "aria-label": "Faults" }, faults)),
  ];
}
