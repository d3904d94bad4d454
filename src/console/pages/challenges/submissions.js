// A list of submissions, newest first.

import { h } from "../shared/dom.js";
import { paged } from "../shared/paging.js";
import { badge, card, table, time } from "../shared/widgets.js";
import { queueLink, statusBadge, submissionAddress, submissionName } from "./labels.js";

/** @import { User } from "../shared/api.js" */
/** @import { Evaluation } from "#types/model" */
/** @import { Row } from "#types/odata" */
/** @typedef {Row<"Submissions", typeof LISTED>} Listed */

const LISTED = "ID,Name,Status,Score,CreatedOn";

/**
 * Those that name the user. An admin or a reporter gets everyone's.
 * @param {User} user
 * @param {Evaluation} [queue] Of every queue, without one.
 */
export function submissionList(user, queue) {
  const seesAll = ["admin", "reporter"].includes(user.role);
  const own = `Contributors/any(c:c/PrincipalID eq ${user.id})`;
  const query = /** @type {const} */ ({
    $filter: [!seesAll && own, queue && `EvaluationID eq ${queue.ID}`].filter(Boolean).join(" and "),
    $select: LISTED,
    $expand: `Evaluation($select=ID,Name),Team($select=Name),User($select=Name),Contributors($filter=PrincipalID eq ${user.id})`,
    $orderby: "ID desc",
  });
  /** @param {Listed} row */
  const about = (row) =>
    h(
      "div",
      { class: "stack tight" },
      h("a", { href: submissionAddress(row.ID) }, submissionName(row)),
      h("span", { class: "muted small" }, (row.Team ?? row.User).Name, " · ", time(row.CreatedOn)),
      !queue && row.Evaluation && h("span", { class: "muted small" }, "To ", queueLink(row.Evaluation)),
    );
  /** @param {Listed} row */
  const status = (row) =>
    h("div", { class: "row" }, statusBadge(row.Status), row.Contributors[0]?.OptOut && badge("Opted out", "warn"));
  const title = seesAll ? "All submissions" : "Your submissions";
  const list = paged("Submissions", query, seesAll ? "Nobody has submitted yet." : "You have none yet.", (page) =>
    table(title, page, [
      ["Submission", about],
      ["Status", status],
      ["Score", (row) => row.Score, "number"],
    ]),
  );
  return Object.assign(card(title, list), { reload: list.reload });
}
