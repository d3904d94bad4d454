// One contribution: what was submitted, beside its verdicts.

import { address } from "../shared/address.js";
import { readOne, readPage, rows } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { formatted } from "../shared/media.js";
import { empty, region } from "../shared/states.js";
import { card, facts, screen } from "../shared/widgets.js";
import { roundControls } from "./controls.js";
import { earlierVerdicts, history } from "./history.js";
import { TASK, moderated } from "./moderation.js";
import { statusBadge, turnsOf } from "./standing.js";
import { commentBox, publishing, verdicts } from "./verdicts.js";

/** @import { User } from "../shared/api.js" */
/** @import { ContentRevision, Contribution } from "#types/model" */

/**
 * @param {User} user
 * @param {string} id
 */
export async function contribution(user, id) {
  const path = /** @type {const} */ (`Contributions(${id})`);
  // Made once, so that what was typed outlasts a look at a newer round.
  const comment = commentBox(user, id);
  const page = region(async (reload) => {
    const shown = await readOne(path, {
      $expand: `Program($select=Name),User,Content($select=Revision),EarlierReviews($expand=Reviewer),${TASK}`,
    });
    const holds = async (/** @type {string} */ test) =>
      (await rows("Contributions", { $select: "ID", $filter: `ID eq ${id} and ${test}` })).length > 0;
    const { decide, publish } = turnsOf(user);
    const [pinned, seats, reviews, mayDecide, mayPublish] = await Promise.all([
      revisionToShow(shown),
      rows(`${path}/Reviewers`, { $expand: "User" }),
      rows(`${path}/Reviews`, { $expand: "Reviewer" }),
      holds(decide),
      holds(publish),
    ]);
    const refresh = () => reload().then(() => page.focus());
    const [work, scores] = shown.QuestionID === null ? [content(shown, pinned)] : moderated(shown, pinned);
    const side = h(
      "div",
      { class: "stack" },
      scores,
      earlierVerdicts(shown.EarlierReviews),
      mayDecide && verdicts(shown, comment, refresh),
      mayPublish && publishing(user, shown, refresh),
      roundControls(user, shown, refresh),
      history(shown, seats, reviews),
    );
    const lead = [
      h("a", { href: "#/reviews" }, "Reviews"),
      statusBadge(shown.Status),
      `${shown.Program.Name} · by ${shown.User.Name}`,
    ];
    return screen(shown.Name, lead, h("div", { class: "columns" }, work, side));
  });
  page.tabIndex = -1;
  page.classList.add("contribution");
  await page.loaded;
  return page;
}

/**
 * The last submitted revision that the user may read, or the latest of a draft.
 * @param {Contribution} shown
 */
async function revisionToShow({ ContentID, Revision }) {
  const $filter = `ContentID eq ${ContentID}${Revision === null ? "" : ` and Revision le ${Revision}`}`;
  return (await readPage("ContentRevisions", { $filter, $orderby: "Revision desc", $top: 1 })).value[0];
}

/**
 * @param {Contribution} shown
 * @param {ContentRevision} pinned
 */
function content(shown, pinned) {
  const isHtml = /^text\/html\b/i.test(pinned.MimeType);
  const text = h("div", { class: "prose", dir: "auto" }, pinned.Body);
  // Formatting drops links and pictures, and a reviewer must be able to see all that they approve.
  const body = isHtml ? [formatted(pinned.Body ?? ""), h("details", {}, h("summary", {}, "HTML source"), text)] : text;
  /** @type {[string, string][]} */
  const others = Object.entries(JSON.parse(pinned.Metadata ?? "{}")).map(([name, value]) => [
    name,
    typeof value === "string" ? value : JSON.stringify(value),
  ]);
  // The content itself is hidden from a reviewer while it has an edit that was not submitted to them.
  const latest = shown.Content?.Revision ?? pinned.Revision;
  return card(
    "Content",
    pinned.Body ? body : !pinned.ArtifactUrl && empty("Nothing has been written yet."),
    facts([
      ["Artifact", address(pinned.ArtifactUrl)],
      ["Preview", address(pinned.PreviewUrl)],
      ["Download", address(pinned.DownloadUrl)],
      ["Name", pinned.Name !== shown.Name && pinned.Name],
      ["Category", pinned.PrimaryCategory],
      ["Kind", pinned.ContentType],
      ["Format", pinned.MimeType],
      ["Credit line", pinned.Creator],
      ["Revision", `${pinned.Revision}${latest > pinned.Revision ? `, as submitted. The latest is ${latest}.` : ""}`],
      ["Published revision", shown.PublishedRevision],
      ...others,
    ]),
  );
}
