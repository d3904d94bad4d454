// A queue's leaderboard, a round at a time.

import { rows } from "../shared/api.js";
import { fill, h } from "../shared/dom.js";
import { paged } from "../shared/paging.js";
import { empty, region } from "../shared/states.js";
import { badge, card, field, select, table, time } from "../shared/widgets.js";

/** @import { User } from "../shared/api.js" */
/** @import { Evaluation, LeaderboardEntry, Team } from "#types/model" */

/**
 * @param {User} user
 * @param {Evaluation} queue
 * @param {Pick<Team, "ID">[]} teams The user's own.
 */
export function leaderboard(user, queue, teams) {
  const path = /** @type {const} */ (`Evaluations(${queue.ID})/Leaderboard`);
  const nothing = queue.LeaderboardVisible ? "Nothing has been scored yet." : "The organiser keeps this one private.";
  /** @param {LeaderboardEntry} entry */
  const isOwn = ({ TeamID, UserID }) => (TeamID ? teams.some(({ ID }) => ID === TeamID) : UserID === user.id);
  /** @param {string} start */
  const ranking = (start) =>
    paged(path, { $filter: `RoundStart eq ${start}`, $orderby: "Rank,SubmissionID" }, nothing, (page) =>
      table("Leaderboard", page, [
        ["Rank", (entry) => entry.Rank],
        ["Entrant", (entry) => h("div", { class: "row" }, entry.Name, isOwn(entry) && badge("You", "info"))],
        ["Best score", (entry) => entry.Score, "number"],
      ]),
    );

  const content = region(async () => {
    // A quota's rounds are not stored, so the entries themselves say which rounds there have been.
    const rounds = await rows("Leaderboard", {
      $apply: `filter(EvaluationID eq ${queue.ID})/groupby((RoundStart))`,
      $orderby: "RoundStart desc",
    });
    if (rounds.length === 0) return empty(nothing);
    const name = (/** @type {string | null} */ start) =>
      start ? `From ${time(start)?.textContent}` : "Outside rounds";
    const round = select(rounds.map(({ RoundStart }) => [String(RoundStart), name(RoundStart)]));
    const shown = h("div", {}, ranking(round.value));
    round.addEventListener("change", () => fill(shown, ranking(round.value)));
    const order = h("p", { class: "muted small" }, `The ${queue.HigherIsBetter ? "highest" : "lowest"} score wins.`);
    return [rounds.some(({ RoundStart }) => RoundStart) && field("Round", round), shown, order];
  });
  return Object.assign(card("Leaderboard", content), { reload: content.reload });
}
