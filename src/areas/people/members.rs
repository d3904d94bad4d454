//! Membership of teams. Joining takes both sides, so that nobody can spend a stranger's quota.

use super::is_admin;
use super::role::{self, OVERSEERS};
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Record, Transaction};

pub const MEMBERS: &str = "TeamMembers";
pub const REQUESTS: &str = "MembershipRequests";

pub(super) fn set() -> EntitySet {
    EntitySet::new(MEMBERS, "TeamMember", "Who is in which team.")
        .key([Column::int64("TeamID"), Column::int64("UserID")])
        .columns([Column::flag("IsAdmin", false)])
        .navigations([
            Navigation::parent("Team", "Teams", &[("TeamID", "ID")]).back("Members"),
            Navigation::parent("User", "Users", &[("UserID", "ID")]).back("Memberships"),
        ])
        .exposed(Exposure::Served)
        .read_by(&role::ALL)
}

pub(super) fn requests() -> EntitySet {
    EntitySet::new(REQUESTS, "MembershipRequest", "Invitations and requests to join that wait for the other side.")
        .key([Column::int64("TeamID"), Column::int64("UserID")])
        .columns([Column::flag("IsInvitation", false)])
        .navigations([
            Navigation::parent("Team", "Teams", &[("TeamID", "ID")]).back(REQUESTS),
            Navigation::parent("User", "Users", &[("UserID", "ID")]),
        ])
        .exposed(Exposure::Served)
        .read_by(OVERSEERS)
}

pub fn row(tx: &Transaction, set: &str, team: i64, user: i64) -> Result<Option<Record>> {
    tx.find(tx.context.model.set(set), &[team.into(), user.into()])
}

pub fn is_member(tx: &Transaction, team: i64, user: i64) -> Result<bool> {
    Ok(row(tx, MEMBERS, team, user)?.is_some())
}

pub fn existing(tx: &Transaction, team: i64, user: i64) -> Result<Record> {
    row(tx, MEMBERS, team, user)?.ok_or_else(|| Code::NotFound.because(format!("User {user} is not in team {team}.")))
}

pub fn add(tx: &Transaction, team: i64, user: i64, is_admin: bool) -> Result<()> {
    tx.insert(tx.draft(MEMBERS).with("TeamID", team).with("UserID", user).with("IsAdmin", is_admin)).map(drop)
}

fn leads(tx: &Transaction, team: &Record) -> Result<bool> {
    let own = tx.context.caller.id.map(|user| row(tx, MEMBERS, team.id(), user)).transpose()?.flatten();
    Ok(is_admin(tx) || own.is_some_and(|member| member.flag("IsAdmin")))
}

pub fn require_team_admin(tx: &Transaction, team: &Record) -> Result<()> {
    if leads(tx, team)? {
        return Ok(());
    }
    Err(Code::Forbidden.because(format!("Only an admin of team '{}' may do this.", team.string("Name"))))
}
