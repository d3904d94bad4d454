// What the parts of scoring are called, on every screen alike.

/** @import { Row } from "./api.js" */
/** @import { Tone } from "./widgets.js" */

export const [UNSCORED, LOCKED, SAVED, SCORED] = [0, 1, 2, 3];

/** @type {[string, Tone][]} */
export const STATUSES = [
  ["Unscored", ""],
  ["Locked", "warn"],
  ["Saved", "info"],
  ["Scored", "good"],
];

/** @param {Row} question */
export function questionName({ ID, Description }) {
  return Description || `Question ${ID}`;
}

/** @param {Row} dimension */
export function dimensionName({ Name, Order }) {
  return Name || `Dimension ${Order}`;
}
