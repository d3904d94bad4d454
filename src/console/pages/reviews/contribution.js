// One contribution: what was submitted, beside its verdicts.

import { address } from "../shared/address.js";
import { readOne, rows } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { formatted } from "../shared/media.js";
import { empty, region } from "../shared/states.js";
import { card, facts, screen } from "../shared/widgets.js";
import { history } from "./history.js";
import { TASK, moderated } from "./moderation.js";
import { statusBadge, turnsOf } from "./standing.js";
import { commentBox, publishing, verdicts } from "./verdicts.js";

/** @import { User } from "../shared/api.js" */
/** @import { Content, ContentRevision, Contribution } from "#types/model" */

/**
 * @param {User} user
 * @param {string} id
 */
export async function contribution(user, id) {
  const path = /** @type {const} */ (`Contributions(${id})`);
  // Made once, so that what was typed outlasts a look at a newer round.
  const comment = commentBox(user, id);
  const page = region(async (reload) => {
    // One read gives both the content and its key, so the key vouches for exactly what is shown.
    const shown = await readOne(path, { $expand: `Program($select=Name),Content,SubmittedContent,${TASK}` });
    const holds = async (/** @type {string} */ test) =>
      (await rows("Contributions", { $select: "ID", $filter: `ID eq ${id} and ${test}` })).length > 0;
    const { decide, publish } = turnsOf(user);
    const [seats, reviews, mayDecide, mayPublish] = await Promise.all([
      rows(`${path}/Reviewers`, { $expand: "User" }),
      rows(`${path}/Reviews`),
      holds(decide),
      holds(publish),
    ]);
    const refresh = () => reload().then(() => page.focus());
    const pinned = shown.SubmittedContent ?? shown.Content;
    const [work, scores] = shown.Content.IsGenerated ? moderated(shown, pinned) : [content(shown, pinned)];
    const side = h(
      "div",
      { class: "stack" },
      scores,
      mayDecide && verdicts(shown, comment, refresh),
      mayPublish && publishing(user, shown, refresh),
      history(shown, seats, reviews),
    );
    const lead = [
      h("a", { href: "#/reviews" }, "Reviews"),
      statusBadge(shown.Status),
      `${shown.Program.Name} · by ${shown.UserName}`,
    ];
    return screen(shown.Name, lead, h("div", { class: "columns" }, work, side));
  });
  page.tabIndex = -1;
  page.classList.add("contribution");
  await page.loaded;
  return page;
}

/**
 * @param {Contribution} shown
 * @param {Content | ContentRevision} pinned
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
  const isEdited = pinned.Revision !== shown.Content.Revision;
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
      ["Creator", pinned.Creator],
      ["Revision", `${pinned.Revision}${isEdited ? `, as submitted. The latest is ${shown.Content.Revision}.` : ""}`],
      ["Published revision", shown.PublishedRevision],
      ...others,
    ]),
  );
}
