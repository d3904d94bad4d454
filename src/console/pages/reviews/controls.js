// Ending a round without its verdicts: withdrawing the contribution, or restarting the round.

import { odata } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { action } from "../shared/states.js";
import { card } from "../shared/widgets.js";
import { applying } from "./outcome.js";

/** @import { User } from "../shared/api.js" */
/** @import { Contribution } from "#types/model" */

const WITHDRAW = {
  name: "WithdrawContribution",
  label: "Withdraw",
  effect: "Withdrawing takes it out of review until it is submitted again.",
  news: "It is withdrawn.",
};
const RESTART = {
  name: "RestartReview",
  label: "Restart the round",
  effect: "Restarting asks the program's present reviewers, from the first level. No approval carries over.",
  news: "A new round has started.",
};

/**
 * @param {User} user
 * @param {Contribution} shown
 * @param {() => Promise<void>} refresh
 */
export function roundControls(user, shown, refresh) {
  const isAdmin = user.role === "admin";
  if (shown.Status !== "Submitted" || !(isAdmin || `${user.id}` === `${shown.UserID}`)) return null;
  const json = { ContributionID: shown.ID, Round: shown.Round };
  const controls = (isAdmin ? [RESTART, WITHDRAW] : [WITHDRAW]).map(({ name, label, effect, news }) => [
    h("p", { class: "small muted" }, effect),
    action(label, () => applying(odata(name, {}, { json }), news, refresh)),
  ]);
  return card("This round", controls);
}
