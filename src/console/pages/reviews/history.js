// A contribution's reviews, by round and level.

import { h } from "../shared/dom.js";
import { empty } from "../shared/states.js";
import { badge, card, time } from "../shared/widgets.js";
import { statusBadge } from "./standing.js";

/** @import { Contribution, Review, RoundReviewer } from "#types/model" */

/**
 * @param {Contribution} contribution
 * @param {RoundReviewer[]} seats Its RoundReviewers, each with its User.
 * @param {Review[]} reviews Each with its Reviewer.
 */
export function history(contribution, seats, reviews) {
  const rounds = grouped(seats, "Round").map(([round, seated]) => {
    const given = reviews.filter(({ Round }) => Round === round);
    const levels = grouped(seated, "Index").map(([index, panel]) => {
      const own = given.filter(({ Index }) => Index === index);
      return level(index, panel, own, round === contribution.Round);
    });
    const revision = h("span", { class: "muted small" }, `Revision ${given[0]?.Revision}`);
    return h(
      "section",
      { class: "stack tight", "aria-label": `Round ${round}` },
      h("div", { class: "row" }, h("h3", {}, `Round ${round}`), given.length > 0 && revision),
      h("ol", { class: "levels" }, levels),
    );
  });
  return card(
    "History",
    contribution.LastPublishedOn && h("p", {}, "Published ", time(contribution.LastPublishedOn)),
    rounds.length > 0 ? rounds.reverse() : empty("It has not been submitted yet."),
  );
}

/**
 * The requests for changes that were made before this contribution took over its task.
 * @param {Review[]} reviews Each with its Reviewer.
 */
export function earlierVerdicts(reviews) {
  const entries = reviews.map((review) => entry(review, statusBadge(review.Status), review.Reviewer?.Name));
  return entries.length > 0 && card("Sent back before", entries);
}

/**
 * @param {RoundReviewer[]} rows
 * @param {"Round" | "Index"} column By which the groups are sorted.
 * @returns {[number, RoundReviewer[]][]}
 */
function grouped(rows, column) {
  const values = [...new Set(rows.map((row) => row[column]))].sort((one, other) => one - other);
  return values.map((value) => [value, rows.filter((row) => row[column] === value)]);
}

/**
 * @param {number} index
 * @param {RoundReviewer[]} seats
 * @param {Review[]} reviews None if the level has not opened.
 * @param {boolean} isLatest Whether its round is the latest.
 */
function level(index, seats, reviews, isLatest) {
  const [{ LevelName, Mode }] = seats;
  const names = seats.map(({ User }) => User.Name);
  const everyone = new Intl.ListFormat("en", { type: Mode === "any" ? "disjunction" : "conjunction" }).format(names);
  const entries = reviews.map((review) => {
    const undecided = isLatest ? badge("Waiting", "info") : badge("No verdict");
    const status = review.Status === "Submitted" ? undecided : statusBadge(review.Status);
    // A reviewer may sign with any name, so the account's is shown.
    return entry(review, status, review.Reviewer?.Name ?? everyone);
  });
  return h(
    "li",
    { class: "stack tight" },
    h("strong", { class: "small" }, `Level ${index}: ${LevelName}`),
    entries.length > 0 ? entries : h("div", { class: "row muted" }, badge("Not opened"), everyone),
  );
}

/**
 * @param {Review} review
 * @param {HTMLElement} status
 * @param {string} [name]
 */
function entry(review, status, name) {
  const comment = review.RequestChanges ?? review.RejectComments ?? review.PublishComments;
  const when = review.Status !== "Submitted" && h("span", { class: "muted small" }, time(review.LastUpdatedOn));
  return [
    h("div", { class: "row" }, status, name, when),
    comment && h("p", { class: "prose remark", dir: "auto" }, comment),
  ];
}
