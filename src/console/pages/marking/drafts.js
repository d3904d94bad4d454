// What a marker has typed and not yet saved, kept in the browser across reloads.

import { tenant } from "../shared/api.js";

/** @import { User } from "../shared/api.js" */
/** @import { Key, Marks, Stored } from "./tasks.js" */
/** @typedef {{ key: Key, question: string, base: Stored, marks: Marks }} Draft `base` is what the marker started from. */

/** @param {User} user */
export function draftsOf(user) {
  const prefix = `scorebook/${tenant}/draft/${user.id}/`;
  const nameOf = (/** @type {Key} */ key) => `${prefix}${key.QuestionID}/${key.ResultID}`;
  /** @type {(name: string) => Draft | null} */
  const read = (name) => JSON.parse(localStorage.getItem(name) ?? "null");
  return {
    all: () => Object.keys(localStorage).flatMap((name) => (name.startsWith(prefix) && read(name)) || []),
    find: (/** @type {Key} */ key) => read(nameOf(key)),
    drop: (/** @type {Key} */ key) => localStorage.removeItem(nameOf(key)),
    /** @param {Draft} draft */
    keep: (draft) =>
      localStorage.setItem(nameOf(draft.key), JSON.stringify({ ...draft, base: { ...draft.base, annotated: null } })),
  };
}
