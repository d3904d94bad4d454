//! Membership of teams. Joining takes both sides, so that nobody can spend a stranger's quota.

use super::role::{self, OVERSEERS, is_admin};
use super::tables::{MembershipRequests, TeamMembers, Teams};
use crate::base::{Code, Result};
use crate::engine::model::{Declaration, Table};
use crate::engine::write::{Record, Transaction};

pub enum Joining {
    Joined,
    WaitingForOtherSide,
}

pub(super) fn set() -> Declaration<TeamMembers> {
    TeamMembers::declaration().read_by(&role::ALL)
}

pub(super) fn requests() -> Declaration<MembershipRequests> {
    MembershipRequests::declaration().read_by(OVERSEERS)
}

pub fn is_member(tx: &Transaction, team: i64, user: i64) -> Result<bool> {
    Ok(tx.find(TeamMembers, (team, user))?.is_some())
}

/// It is a 404 for the user not to be in the team.
pub fn membership(tx: &Transaction, team: i64, user: i64) -> Result<Record<TeamMembers>> {
    tx.find(TeamMembers, (team, user))?
        .ok_or_else(|| Code::NotFound.because(format!("User {user} is not in team {team}.")))
}

pub(super) fn add(tx: &Transaction, team: i64, user: i64, is_team_admin: bool) -> Result<()> {
    let member = tx.draft(TeamMembers).with(TeamMembers::TeamID, team).with(TeamMembers::UserID, user);
    tx.insert(member.with(TeamMembers::IsAdmin, is_team_admin)).map(drop)
}

/// Whether the caller is an admin of the team, or an `admin`.
pub fn acts_as_team_admin(tx: &Transaction, team: &Record<Teams>) -> Result<bool> {
    let own = tx.context.caller.id.map(|user| tx.find(TeamMembers, (team.id(), user))).transpose()?.flatten();
    Ok(is_admin(tx) || own.is_some_and(|member| member.get(TeamMembers::IsAdmin)))
}

pub fn require_team_admin(tx: &Transaction, team: &Record<Teams>) -> Result<()> {
    if acts_as_team_admin(tx, team)? {
        return Ok(());
    }
    Err(Code::Forbidden.because(format!("Only an admin of team '{}' may do this.", team.get(Teams::Name))))
}

fn require_self_or_team_admin(tx: &Transaction, team: &Record<Teams>, user: i64) -> Result<()> {
    if user == tx.context.caller.user()? { Ok(()) } else { require_team_admin(tx, team) }
}

/// A user asks to join, or a team's admin invites them.
pub fn join(tx: &Transaction, team: &Record<Teams>, user: i64) -> Result<Joining> {
    require_self_or_team_admin(tx, team, user)?;
    if is_member(tx, team.id(), user)? {
        return Ok(Joining::Joined);
    }
    let is_invitation = Some(user) != tx.context.caller.id;
    let waiting = tx.find(MembershipRequests, (team.id(), user))?;
    let other_side_agrees =
        waiting.as_ref().is_some_and(|request| request.get(MembershipRequests::IsInvitation) != is_invitation);
    if is_admin(tx) || other_side_agrees || (!is_invitation && team.get(Teams::CanPublicJoin)) {
        waiting.iter().try_for_each(|request| tx.delete(request))?;
        return add(tx, team.id(), user, false).map(|()| Joining::Joined);
    }
    if !is_invitation && !team.get(Teams::CanRequestMembership) {
        return Err(
            Code::Forbidden.because(format!("Team '{}' takes only those whom it invites.", team.get(Teams::Name)))
        );
    }
    if waiting.is_none() {
        let request = tx
            .draft(MembershipRequests)
            .with(MembershipRequests::TeamID, team.id())
            .with(MembershipRequests::UserID, user);
        tx.insert(request.with(MembershipRequests::IsInvitation, is_invitation))?;
    }
    Ok(Joining::WaitingForOtherSide)
}

/// Also withdraws or declines whatever is waiting.
pub fn leave(tx: &Transaction, team: &Record<Teams>, user: i64) -> Result<()> {
    require_self_or_team_admin(tx, team, user)?;
    tx.find(TeamMembers, (team.id(), user))?.iter().try_for_each(|member| tx.delete(member))?;
    tx.find(MembershipRequests, (team.id(), user))?.iter().try_for_each(|request| tx.delete(request))
}
