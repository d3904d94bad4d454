// Whether the user or their team could submit now, why not, and what is left of the quota.

import { rest, rows } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { badge, notice, table, time } from "../shared/widgets.js";

/** @import { User } from "../shared/api.js" */
/** @import { Evaluation } from "#types/model" */
/** @import { Limit, Quota, TeamEligibility } from "#types/rest" */
/** @typedef {{ id: number, name: string, faults: string[] }} Member */
/**
 * @typedef {object} Standing
 * @property {string[]} obstacles What stops a submission altogether.
 * @property {Limit[]} own The user's limits.
 * @property {{ id: string, hash: number, limits: Limit[], members: Member[] }} [team]
 */

/** @type {Record<Limit["limitType"], string>} */
const PERIODS = { TOTAL: "This round", DAILY: "Today", WEEKLY: "This week", MONTHLY: "This month" };

/**
 * @param {User} user
 * @param {Evaluation} queue
 * @param {string} teamId Empty for the user alone.
 * @returns {Promise<Standing>}
 */
export async function standingOf(user, queue, teamId) {
  const path = `/repo/v1/evaluation/${queue.ID}`;
  /** @type {Quota} */
  const quota = await rest(`${path}/quota`);
  if (!teamId) return { own: quota.limits, obstacles: await obstaclesAlone(user, queue, quota) };
  const [report, { limits }, people] = await Promise.all([
    /** @type {Promise<TeamEligibility>} */ (rest(`${path}/team/${teamId}/submissionEligibility`)),
    /** @type {Promise<Quota>} */ (rest(`${path}/quota?teamId=${teamId}`)),
    rows(`Teams(${teamId})/Members`, { $expand: "User" }),
  ]);
  const names = new Map(people.map(({ User }) => [User.ID, User.Name]));
  /** @type {Member[]} */
  const members = report.membersEligibility.map((member) => ({
    id: member.principalId,
    name: names.get(member.principalId) ?? `User ${member.principalId}`,
    faults: [
      member.isRegistered === false && "Has not joined the challenge.",
      member.isQuotaFilled && "Has no quota left.",
      member.hasConflictingSubmission && "Has submitted alone or with another team in this round.",
    ].filter((text) => typeof text === "string"),
  }));
  const { isEligible, isRegistered, isQuotaFilled } = report.teamEligibility;
  const obstacles = [
    !isEligible && isRegistered !== false && !isQuotaFilled && "A challenge's participant team cannot enter.",
    isRegistered === false && "The team is not registered for the challenge.",
    isQuotaFilled && "The team has no quota left.",
    members.some(({ id, faults }) => id === user.id && faults.length > 0) && "You cannot submit for this team now.",
  ].filter((text) => typeof text === "string");
  return { own: quota.limits, obstacles, team: { id: teamId, hash: report.eligibilityStateHash, limits, members } };
}

/**
 * @param {User} user
 * @param {Evaluation} queue
 * @param {Quota} quota
 */
async function obstaclesAlone(user, queue, { limits, roundStart }) {
  const ties = [
    `EvaluationID eq ${queue.ID} and TeamID ne null and not (Status in ('INVALID','REJECTED'))`,
    `Contributors/any(c:c/PrincipalID eq ${user.id} and not c/OptOut)`,
    ...(roundStart ? [`CreatedOn ge ${roundStart}`] : []),
  ];
  const [tie] = await rows("Submissions", { $filter: ties.join(" and "), $select: "ID", $expand: "Team", $top: 1 });
  return [
    tie && `You are on a submission of “${tie.Team?.Name}” in this round, so you cannot submit alone.`,
    limits.some((limit) => limit.left === 0) && "You have no quota left.",
  ].filter((text) => typeof text === "string");
}

/**
 * @param {Standing} standing
 * @param {(member: Member) => HTMLElement | string} [name] How to show a member's name.
 */
export function showStanding({ obstacles, own, team }, name = (member) => member.name) {
  /** @param {Member} member */
  const verdict = ({ faults }) =>
    h(
      "div",
      { class: "row small" },
      faults.length ? badge("Not eligible", "bad") : badge("Eligible", "good"),
      faults.join(" "),
    );
  const members =
    team &&
    table("Members", team.members, [
      ["Member", name],
      ["Eligibility", verdict],
    ]);
  return [members, quotaTable(own, team?.limits), obstacles.length > 0 && notice("warn", obstacles.join("\n"))];
}

/**
 * @param {Limit[]} own
 * @param {Limit[]} [teams] The same limits, as the team has used them.
 */
function quotaTable(own, teams) {
  if (own.length === 0) return h("p", { class: "muted small" }, "There is no limit on submissions.");
  /** @type {(limits: Limit[]) => (limit: Limit) => string} */
  const left = (limits) => (limit) =>
    `${limits.find(({ limitType }) => limitType === limit.limitType)?.left}\u00a0of\u00a0${limit.maximumSubmissions}`;
  /** @param {Limit} limit */
  const period = ({ limitType, resetsOn }) => [
    PERIODS[limitType],
    resetsOn && h("div", { class: "muted small" }, "Until ", time(resetsOn)),
  ];
  /** @type {[string, (limit: Limit) => string, "number"][]} */
  const payers = [["You", left(own), "number"]];
  if (teams) payers.push(["The team", left(teams), "number"]);
  return table("Quota left", own, [["Quota left", period], ...payers]);
}
