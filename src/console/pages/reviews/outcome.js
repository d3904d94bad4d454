// What follows a request about the round that is on the screen.

import { Refusal } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { announce } from "../shared/states.js";
import { notice } from "../shared/widgets.js";

/**
 * @param {Promise<unknown>} request It names the round, so the server refuses it if the contribution has moved on.
 * @param {string} news
 * @param {() => Promise<void>} refresh
 * @returns {Promise<HTMLElement[] | undefined>} What to show if it has moved on.
 */
export async function applying(request, news, refresh) {
  try {
    await request;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (error.status !== 409 && error.body.params?.err !== "ERR_CONTRIBUTION_INVALID_STATE") throw error;
    const cause = `This contribution has changed since you opened it. ${error.message} Nothing was recorded.`;
    return [
      notice("bad", cause),
      h("div", {}, h("button", { type: "button", onclick: refresh }, "Show it as it is now")),
    ];
  }
  announce(news);
  await refresh();
}
