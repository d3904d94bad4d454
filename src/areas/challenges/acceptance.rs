//! The acceptance rule. It runs once a submission and its contributors are stored, in the same transaction,
//! so a refusal leaves nothing and no other request can come between the count and the write.

use super::contributors;
use super::eligibility::{Eligibility, EligibilityCheck};
use super::limits::Limit;
use super::rounds::{self, Round};
use super::tables::{Evaluations, Submissions};
use crate::areas::files::Entities;
use crate::areas::notify::{self, Message};
use crate::areas::people::{Teams, members, name_of};
use crate::base::{Code, Result};
use crate::engine::write::{Record, Transaction};

pub(super) fn accept(tx: &Transaction, submission: &Record<Submissions>) -> Result<()> {
    let queue = tx.parent(submission, Submissions::Evaluation)?;
    let mut check = EligibilityCheck::of(tx, &queue)?.ok_or_else(|| rounds::none_open(Code::Forbidden, &queue))?;
    check.usage.ignoring = Some(submission.id());
    let submitter = submission.get(Submissions::UserID);
    if !contributors::is_contributor(tx, submission, submitter)? {
        contributors::add_on_submitting(tx, submission, submitter)?;
    }
    let Some(team) = tx.first_related(submission, Submissions::Team)? else {
        let conflict = "is on a team submission in this round, so cannot submit alone";
        return check_person(&name_of(tx, submitter)?, &check.person(submitter, None)?, conflict);
    };

    check_team(&check, &team, submission.get(Submissions::EligibilityHash))?;
    let named = contributors::ids(tx, submission)?;
    for &user in &named {
        let name = format!("{} (user {user})", name_of(tx, user)?);
        if !members::is_member(tx, team.id(), user)? {
            return refuse(format!("{name} is not a member of team '{}'.", team.get(Teams::Name)));
        }
        let conflict = "has a conflicting submission in this round, made alone or with another team";
        check_person(&name, &check.person(user, Some(team.id()))?, conflict)?;
    }
    let mut others = named.into_iter().filter(|user| *user != submitter);
    others.try_for_each(|user| send_receipt(tx, submission, &check.usage.round, user))
}

fn refuse(reason: impl Into<String>) -> Result<()> {
    Err(Code::Forbidden.because(reason.into()))
}

/// `hash` is that of the eligibility report that the submitter saw, if they say.
fn check_team(check: &EligibilityCheck, team: &Record<Teams>, hash: Option<&str>) -> Result<()> {
    check.refuse_participant_team(team)?;
    if let Some(hash) = hash
        && hash.parse() != Ok(check.report(team.id())?.state_hash())
    {
        return refuse(
            "The team's eligibility is not what the submissionEligibilityHash says. Look at it again, and retry.",
        );
    }
    let name = team.get(Teams::Name);
    let eligibility = check.team(team.id())?;
    if eligibility.is_registered == Some(false) {
        return refuse(format!("Team '{name}' is not registered for the challenge."));
    }
    match eligibility.filled_limit {
        Some(limit) => refuse(format!("Team '{name}' has filled its quota of {limit}.")),
        None => Ok(()),
    }
}

/// Names every rule that the person fails, so that fixing one does not just uncover the next.
fn check_person(name: &str, eligibility: &Eligibility, conflict: &str) -> Result<()> {
    let faults = [
        (eligibility.is_registered == Some(false)).then(|| "is not a participant in the challenge".to_owned()),
        eligibility.filled_limit.map(|limit| format!("has filled their quota of {limit}")),
        (eligibility.has_conflict == Some(true)).then(|| conflict.to_owned()),
    ];
    let faults: Vec<_> = faults.into_iter().flatten().collect();
    if faults.is_empty() { Ok(()) } else { refuse(format!("{name} {}.", faults.join(", and "))) }
}

fn send_receipt(tx: &Transaction, submission: &Record<Submissions>, round: &Round, user: i64) -> Result<()> {
    let queue = tx.parent(submission, Submissions::Evaluation)?;
    let limits: Vec<_> = round.limits.iter().map(Limit::to_string).collect();
    let link = tx.context.site.link("console", &format!("/#/challenges/submissions/{}", submission.id()));
    let body = format!(
        "Hello {recipient},\n\n\
         {submitter} has named you as a contributor to submission {id} of team '{team}', \
         in the queue '{queue}' of the challenge '{project}'.\n\n\
         It uses up your own quota too{quota}.\n\n\
         If you had no part in it, you can opt out here:\n{link}\n",
        recipient = name_of(tx, user)?,
        submitter = name_of(tx, submission.get(Submissions::UserID))?,
        id = submission.id(),
        team = tx.parent(submission, Submissions::Team)?.get(Teams::Name),
        queue = queue.get(Evaluations::Name),
        project = tx.parent(&queue, Evaluations::Project)?.get(Entities::Name),
        quota = if limits.is_empty() { String::new() } else { format!(", which is {}", limits.join(" and ")) },
    );
    notify::send(tx, user, Message { subject: "Team Challenge Submission", body, link: Some(link), topic: None })
}
