// What stands between a user and a file's bytes.

import { address } from "../shared/address.js";
import { nullOn, rest, restRoot, rows } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { download } from "../shared/media.js";
import { action, announce, region } from "../shared/states.js";
import { badge, card, notice } from "../shared/widgets.js";

/** @import { User } from "../shared/api.js" */
/** @import { Entity } from "#types/model" */
/** @import { EntityBundle, Requirement, Results } from "#types/rest" */
/** @typedef {"met" | "unmet" | "waived"} Standing */

const LOCK = 0;
const SELF_SIGNED = /\.(SelfSign|TermsOfUse)AccessRequirement$/;

/**
 * @param {User} user
 * @param {Entity} file
 * @param {string} path
 */
export function access(user, file, path) {
  const isExempt = user.role === "admin" || file.CreatedBy === user.id;
  /** @type {string | null} The requirement whose terms changed while they were shown. */
  let changed = null;
  const content = region(async (reload) => {
    const [requirements, approvals, bundle] = await Promise.all([
      requirementsOf(path),
      rows("AccessApprovals", { $select: "RequirementID", $filter: `AccessorID eq ${user.id}` }),
      /** @type {Promise<EntityBundle>} */ (rest(`${path}/bundle2`, { json: {} })),
    ]);
    const approved = new Set(approvals.map(({ RequirementID }) => RequirementID));
    /** @param {Requirement} requirement */
    async function accept(requirement) {
      const { id, versionNumber } = requirement;
      const json = { requirementId: id, requirementVersion: versionNumber, accessorId: `${user.id}` };
      const approval = await rest("/repo/v1/accessApproval", { json }).catch(nullOn(409));
      changed = approval ? null : nameOf(requirement);
      if (approval) announce(`You have accepted ${nameOf(requirement)}.`);
      await reload();
      content.focus();
    }
    const items = requirements.map((requirement) => {
      const standing = approved.has(requirement.id) ? "met" : isExempt ? "waived" : "unmet";
      return item(requirement, standing, user.role === "reporter" ? null : () => accept(requirement));
    });
    const exemption = `As ${user.role === "admin" ? "an admin" : "the file's creator"}, you need no approvals.`;
    return [
      changed && notice("warn", `${changed} changed while you read it, so it is not accepted. Read it again.`),
      items.length > 0
        ? h("ul", { class: "requirements", "aria-label": "Requirements" }, items)
        : h("p", { class: "muted" }, "This file has no access requirements."),
      items.length > 0 && isExempt && h("p", { class: "muted small" }, exemption),
      bytes(user, bundle, path),
    ];
  });
  content.tabIndex = -1;
  return card("Access", content);
}

/** @param {string} path */
async function requirementsOf(path) {
  /** @type {Requirement[]} */
  const all = [];
  for (;;) {
    /** @type {Results<Requirement>} */
    const { results, totalNumberOfResults } = await rest(`${path}/accessRequirement?limit=100&offset=${all.length}`);
    all.push(...results);
    if (results.length === 0 || all.length >= totalNumberOfResults) return all;
  }
}

/** @param {Requirement} requirement */
function nameOf({ id, name }) {
  return name || `Requirement ${id}`;
}

/**
 * @param {Requirement} requirement
 * @param {Standing} standing
 * @param {(() => Promise<void>) | null} accept
 */
function item(requirement, standing, accept) {
  const label = { met: badge("Met", "good"), unmet: badge("Not met", "warn"), waived: badge("Not needed") }[standing];
  const isSelfSigned = SELF_SIGNED.test(requirement.concreteType);
  const remedy =
    requirement.id === LOCK
      ? "Nobody can approve this. It lifts when the file's annotations, or its schema, are corrected."
      : standing === "unmet" && !isSelfSigned && "The access and compliance team approves this one.";
  const button = standing === "unmet" && isSelfSigned && accept && action("Accept", accept);
  if (button) button.querySelector("button")?.setAttribute("aria-label", `Accept ${nameOf(requirement)}`);
  return h(
    "li",
    { class: "stack tight" },
    h("div", { class: "row spread" }, h("h3", {}, nameOf(requirement)), label),
    [requirement.description, requirement.termsOfUse].map((text) => text && h("p", { class: "prose small" }, text)),
    remedy && h("p", { class: "muted small" }, remedy),
    button,
  );
}

/**
 * @param {User} user
 * @param {EntityBundle} bundle
 * @param {string} path
 */
function bytes(user, { entity, fileHandles: [handle], restrictionInformation }, path) {
  if (user.role === "reporter") return notice("info", "A reporter reads about files, and does not download them.");
  if (restrictionInformation.hasUnmetAccessRequirement) {
    return notice("info", "You can download this file once every requirement is met.");
  }
  if (!handle.concreteType.endsWith(".ExternalFileHandle")) {
    return action("Download", () => download(`${restRoot}${path}/file`, entity.name), "primary");
  }
  return handle.externalURL
    ? h("p", {}, "This file is kept elsewhere: ", address(handle.externalURL))
    : notice("info", "This file is kept elsewhere, and its address needs the project's DOWNLOAD permission.");
}
