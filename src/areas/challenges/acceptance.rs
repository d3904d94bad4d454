//! The acceptance rule. It runs once a submission and its contributors are stored, in the same transaction,
//! so a refusal leaves nothing and no other request can come between the count and the write.

use super::contributors;
use super::eligibility::{Eligibility, EligibilityCheck};
use super::limits::Limit;
use super::rounds::{self, Round};
use crate::areas::notify::{self, Message};
use crate::areas::people::{members, name_of};
use crate::base::{Code, Result};
use crate::engine::write::{Record, Transaction};

pub fn accept(tx: &Transaction, submission: &Record) -> Result<()> {
    let (queue, submitter) = (tx.parent(submission, "Evaluation")?, submission.number("UserID"));
    let mut check = EligibilityCheck::of(tx, &queue)?.ok_or_else(|| rounds::none_open(Code::Forbidden, &queue))?;
    check.usage.ignoring = Some(submission.id());
    if contributors::find(tx, submission, submitter)?.is_none() {
        contributors::list(tx, submission, submitter)?;
    }
    let Some(team) = tx.first_related(submission, "Team")? else {
        let eligibility = check.person(submitter, None)?;
        return check_person(
            &name_of(tx, submitter)?,
            &eligibility,
            "is on a team submission in this round, so cannot submit alone",
        );
    };

    if let Some(hash) = submission.text("EligibilityHash")
        && hash.parse() != Ok(check.report(team.id())?.state_hash())
    {
        return refuse(
            "The team's eligibility is not what the submissionEligibilityHash says. Look at it again, and retry."
                .into(),
        );
    }
    let (name, eligibility) = (team.string("Name"), check.team(team.id())?);
    if eligibility.is_registered == Some(false) {
        return refuse(format!("Team '{name}' is not registered for the challenge."));
    }
    if let Some(limit) = eligibility.filled_limit {
        return refuse(format!("Team '{name}' has filled its quota of {limit}."));
    }
    let listed = tx.related(submission, "Contributors")?;
    let listed: Vec<i64> = listed.iter().map(|contributor| contributor.number("PrincipalID")).collect();
    for user in &listed {
        let person = name_of(tx, *user)?;
        if !members::is_member(tx, team.id(), *user)? {
            return refuse(format!("{person} (user {user}) is not a member of team '{name}'."));
        }
        let conflict = "has a conflicting submission in this round, made alone or with another team";
        check_person(&format!("{person} (user {user})"), &check.person(*user, Some(team.id()))?, conflict)?;
    }
    let mut others = listed.into_iter().filter(|user| *user != submitter);
    others.try_for_each(|user| send_receipt(tx, submission, &check.usage.round, user))
}

fn refuse(reason: String) -> Result<()> {
    Err(Code::Forbidden.because(reason))
}

/// Names every rule that the person fails, so that mending one does not just uncover the next.
fn check_person(name: &str, eligibility: &Eligibility, conflict: &str) -> Result<()> {
    let faults = [
        (eligibility.is_registered == Some(false)).then(|| "is not a participant in the challenge".to_owned()),
        eligibility.filled_limit.as_ref().map(|limit| format!("has filled their quota of {limit}")),
        (eligibility.has_conflict == Some(true)).then(|| conflict.to_owned()),
    ];
    let faults: Vec<_> = faults.into_iter().flatten().collect();
    if faults.is_empty() { Ok(()) } else { refuse(format!("{name} {}.", faults.join(", and "))) }
}

fn send_receipt(tx: &Transaction, submission: &Record, round: &Round, user: i64) -> Result<()> {
    let (queue, team) = (tx.parent(submission, "Evaluation")?, tx.parent(submission, "Team")?);
    let limits: Vec<_> = round.limits.iter().map(Limit::to_string).collect();
    let link = tx.context.site.link("console", &format!("/#/challenges/submissions/{}", submission.id()));
    let body = format!(
        "Hello {recipient},\n\n\
         {submitter} has named you as a contributor to submission {id} of team '{team}', \
         in the queue '{queue}' of the challenge '{project}'.\n\n\
         It uses up your own quota too{quota}.\n\n\
         If you had no part in it, you can opt out here:\n{link}\n",
        recipient = name_of(tx, user)?,
        submitter = name_of(tx, submission.number("UserID"))?,
        id = submission.id(),
        team = team.string("Name"),
        queue = queue.string("Name"),
        project = tx.parent(&queue, "Project")?.string("Name"),
        quota = if limits.is_empty() { String::new() } else { format!(", which is {}", limits.join(" and ")) },
    );
    notify::send(tx, user, Message { subject: "Team Challenge Submission", body, link: Some(link), topic: None })
}
