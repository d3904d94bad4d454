// Choosing which members of a team are named on a submission.

import { h } from "../shared/dom.js";

/** @import { User } from "../shared/api.js" */
/** @import { Member } from "./standing.js" */

/**
 * Every eligible member is named until their box is unticked.
 * @param {User} user
 * @param {() => void} [onChange]
 */
export function contributorChoice(user, onChange) {
  /** @type {Set<number>} */
  const leftOut = new Set();
  /** @type {(member: Member) => boolean} */
  const isNamed = ({ id, faults }) => faults.length === 0 && !leftOut.has(id);
  return {
    /** @param {Member[]} members */
    named: (members) => members.filter(isNamed).map(({ id }) => id),
    /** @param {Member} member */
    tick(member) {
      const onchange = () => [leftOut.delete(member.id) || leftOut.add(member.id), onChange?.()];
      const disabled = member.faults.length > 0 || member.id === user.id;
      const box = h("input", { type: "checkbox", checked: isNamed(member), disabled, onchange });
      return h("label", { class: "contributor" }, box, member.name);
    },
  };
}
