// Becoming a participant in a challenge, and registering a team for it.

import { readOne, rest, rows } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { action, announce, form } from "../shared/states.js";
import { field, notice, select } from "../shared/widgets.js";

/** @import { User } from "../shared/api.js" */
/** @import { Challenge, Team } from "#types/model" */

/**
 * Null for one who takes part already.
 * @param {User} user
 * @param {Challenge} challenge
 * @param {() => Promise<void>} reload
 */
export async function invitation(user, { ParticipantTeamID }, reload) {
  const team = await readOne(`Teams(${ParticipantTeamID})`, { $expand: `Members($filter=UserID eq ${user.id})` });
  if (team.Members.length > 0) return null;
  const join = async () => {
    await rest(`/repo/v1/team/${team.ID}/member/${user.id}`, { method: "PUT" });
    const joined = await rows(`Teams(${team.ID})/Members`, { $filter: `UserID eq ${user.id}` });
    if (joined.length === 0) return notice("info", "You have asked to join. An organiser must now let you in.");
    announce("You have joined the challenge.");
    return reload();
  };
  return [
    h("p", {}, `Only participants can submit. Joining makes you a member of the team “${team.Name}”.`),
    action(team.CanPublicJoin ? "Join the challenge" : "Ask to join", join, "primary"),
  ];
}

/**
 * The user's teams that can submit to a queue, and those that they could still register.
 * @param {User} user
 * @param {Challenge | null} challenge Without one, any team can submit.
 */
export async function teamsOf(user, challenge) {
  const own = await rows("Teams", {
    $filter: `Members/any(m:m/UserID eq ${user.id}) and ID ne ${challenge?.ParticipantTeamID ?? 0}`,
    $expand: `Registrations($filter=ChallengeID eq ${challenge?.ID ?? 0}),Members($filter=UserID eq ${user.id})`,
    $orderby: "Name",
  });
  const ready = own.filter((team) => !challenge || team.Registrations.length > 0);
  return { ready, unregistered: own.filter((team) => !ready.includes(team) && team.Members[0].IsAdmin) };
}

/**
 * @param {Challenge} challenge
 * @param {Team[]} teams
 * @param {() => Promise<void>} reload
 */
export function registration(challenge, teams, reload) {
  const team = select(teams.map(({ ID, Name }) => [ID, Name]));
  const register = async () => {
    await rest(`/repo/v1/challenge/${challenge.ID}/challengeTeam`, { json: { teamId: team.value } });
    announce("The team is registered.");
    return reload();
  };
  const controls = h("div", { class: "row fields" }, field("Team", team), h("button", {}, "Register"));
  return h("details", {}, h("summary", {}, "Register a team that you lead"), form(register, controls));
}
