// Deciding on a contribution, and publishing it.

import { Refusal, rest, tenant } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { action, announce, form } from "../shared/states.js";
import { card, field, notice } from "../shared/widgets.js";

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
    const review = { status, [VERDICTS[status].comment]: comment.value };
    const overtaken = await send("update", shown, { review }, refresh);
    if (overtaken) return overtaken;
    comment.value = "";
    comment.dispatchEvent(new Event("input"));
    announce(VERDICTS[status].news);
    await refresh();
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
  async function publish() {
    const overtaken = await send("publish", shown, { content: { lastPublishedBy: `${user.id}` } }, refresh);
    if (overtaken) return overtaken;
    announce("It is live.");
    await refresh();
  }
  const offer = h("p", {}, `Revision ${shown.Revision} has passed every level.`);
  return card("Publishing", offer, action("Publish", publish, "primary"));
}

/**
 * Sends the key of the content that is on the screen, so that nobody passes a round that they have not seen.
 * @param {"update" | "publish"} call
 * @param {Contribution} shown
 * @param {{ review?: Record<string, string>, content?: Record<string, string> }} blocks
 * @param {() => Promise<void>} refresh
 * @returns {Promise<HTMLElement[] | undefined>} What to show if the contribution has moved on.
 */
async function send(call, shown, blocks, refresh) {
  const content = { ...blocks.content, versionKey: `${shown.Content.VersionKey}` };
  const request = { ...blocks, content, contribution: { identifier: shown.Identifier } };
  try {
    await rest(`/api/program/v1/contribution/${call}`, { json: { request } });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const { err, errmsg } = error.body.params ?? {};
    const isStale = errmsg === "Invalid version Key";
    if (!isStale && err !== "ERR_CONTRIBUTION_INVALID_STATE") throw error;
    const cause = isStale ? "This contribution has changed since you opened it." : error.message;
    const again = h("button", { type: "button", onclick: refresh }, "Show it as it is now");
    return [notice("bad", `${cause} Nothing was recorded.`), h("div", {}, again)];
  }
}
