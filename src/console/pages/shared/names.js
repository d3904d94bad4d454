// What the parts of scoring are called, on every screen alike.

/** @import { Question, Rubric } from "#types/model" */
/** @import { Tone } from "./widgets.js" */

export const [UNSCORED, LOCKED, SAVED, SCORED] = [0, 1, 2, 3];

/** @type {[string, Tone][]} */
export const STATUSES = [
  ["Unscored", ""],
  ["Locked", "warn"],
  ["Saved", "info"],
  ["Scored", "good"],
];

/** @param {Pick<Question, "ID" | "Description">} question */
export function questionName({ ID, Description }) {
  return Description || `Question ${ID}`;
}

/** @param {{ Name?: string | null, Order: number }} dimension */
export function dimensionName({ Name, Order }) {
  return Name || `Dimension ${Order}`;
}

/**
 * `ShowParticipant` is free text, and tools spell "no" in several ways.
 * @param {Pick<Rubric, "ShowParticipant">} rubric
 */
export function hidesName({ ShowParticipant }) {
  return ["0", "false", "no", "n", "off"].includes(ShowParticipant.trim().toLowerCase());
}
