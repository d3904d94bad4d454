// Deciding on a contribution, and publishing it.

import { rest, tenant } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { action, form } from "../shared/states.js";
import { card, field, notice } from "../shared/widgets.js";
import { applying } from "./outcome.js";

/** @import { User } from "../shared/api.js" */
/** @import { Contribution } from "#types/model" */

/** @type {Record<string, { label: string, style: string, comment: string, news: string }>} */
const VERDICTS = {
  Approved: { label: "Approve", style: "primary", comment: "publishComments", news: "You have approved it." },
  RequestChanges: {
    label: "Request changes",
    style: "",
    comment: "requestChanges",
    news: "You have asked for changes.",
  },
  Rejected: { label: "Reject", style: "danger", comment: "rejectComments", news: "You have rejected it." },
};

/**
 * What is typed is kept in the browser across reloads, until a verdict takes it.
 * @param {User} user
 * @param {string} id The contribution's.
 */
export function commentBox(user, id) {
  const name = `scorebook/${tenant}/verdict/${user.id}/${id}`;
  const box = h("textarea", { rows: 3, dir: "auto", maxlength: 10_000 }, localStorage.getItem(name));
  box.addEventListener("input", () =>
    box.value ? localStorage.setItem(name, box.value) : localStorage.removeItem(name),
  );
  return box;
}

/**
 * @param {Contribution} shown
 * @param {HTMLTextAreaElement} comment
 * @param {() => Promise<void>} refresh
 */
export function verdicts(shown, comment, refresh) {
  /** @param {string} status */
  async function decide(status) {
    if (status !== "Approved" && !comment.value.trim()) {
      comment.focus();
      return notice("bad", "Give your reason in the comment first.");
    }
    const review = { status, round: shown.Round, index: shown.Index, [VERDICTS[status].comment]: comment.value };
    const recorded = send("update", shown, { review }).then(() => {
      comment.value = "";
      comment.dispatchEvent(new Event("input"));
    });
    return applying(recorded, VERDICTS[status].news, refresh);
  }
  const buttons = Object.entries(VERDICTS).map(([value, { label, style }]) =>
    h("button", { class: style, value }, label),
  );
  const hint = "Needed to request changes or to reject. A verdict is final in its round.";
  return card("Your verdict", form(decide, field("Comment", comment, hint), h("div", { class: "row" }, buttons)));
}

/**
 * @param {User} user
 * @param {Contribution} shown
 * @param {() => Promise<void>} refresh
 */
export function publishing(user, shown, refresh) {
  const content = { lastPublishedBy: `${user.id}` };
  const publish = () => applying(send("publish", shown, { content }), "It is live.", refresh);
  const offer = h("p", {}, `Revision ${shown.Revision} has passed every level.`);
  return card("Publishing", offer, action("Publish", publish, "primary"));
}

/**
 * @param {"update" | "publish"} call
 * @param {Contribution} shown
 * @param {{ review?: Record<string, string | number>, content?: Record<string, string> }} blocks
 */
function send(call, shown, blocks) {
  const request = { ...blocks, contribution: { identifier: shown.Identifier, round: shown.Round } };
  return rest(`/api/program/v1/contribution/${call}`, { json: { request } });
}
