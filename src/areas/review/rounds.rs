//! A round: its own copy of the levels, and the reviews that it opens one level at a time.

use std::collections::BTreeSet;

use uuid::Uuid;

use super::error::bad_levels;
use super::notices::tell;
use super::programs::{self, ANY};
use super::rows::{save, stamps};
use super::status::Status;
use super::{contents, contributions, visibility};
use crate::areas::people::name_of;
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::base::Result;
use crate::engine::model::{Column, EntitySet, Navigation};
use crate::engine::write::{Draft, Lookup, Record, Transaction};

const REVIEWS: &str = "Reviews";
const SEATS: &str = "RoundReviewers";
const SAME_LEVEL: &[(&str, &str)] = &[("ContributionID", "ContributionID"), ("Round", "Round"), ("Index", "Index")];

pub fn sets() -> Vec<EntitySet> {
    let contribution = || Navigation::parent("Contribution", contributions::SET, &[("ContributionID", "ID")]);
    let seats = EntitySet::new(SEATS, "RoundReviewer", "Who reviews at each level of a round, as fixed at its start.")
        .key([Column::int64("ContributionID"), Column::int32("Round"), Column::int32("Index"), Column::int64("UserID")])
        .columns(["LevelName", "Mode"].map(|name| Column::text(name).required()))
        .navigations([
            contribution().back("Reviewers"),
            Navigation::parent("User", "Users", &[("UserID", "ID")]),
            Navigation::many("LevelReviews", REVIEWS, SAME_LEVEL).back("LevelReviewers"),
        ]);
    let description = "One reviewer's position in one round. ReviewerID is null while any of the level may claim it.";
    let reviews = EntitySet::new(REVIEWS, "Review", description)
        .numbered()
        .columns([Column::text("Identifier").required(), Column::int64("ContributionID").required()])
        .columns(["Round", "Index", "Revision"].map(|name| Column::int32(name).required()))
        .columns([Column::text("Status").required(), Column::int64("ReviewerID")])
        .columns(["ReviewerName", "PublishComments", "RejectComments", "RequestChanges"].map(Column::text))
        .columns(stamps())
        .navigations([
            contribution().back(REVIEWS),
            Navigation::one("Reviewer", "Users", &[("ReviewerID", "ID")]).referring(),
            Navigation::many("LevelReviewers", SEATS, SAME_LEVEL),
        ]);
    let visible = visibility::visible("Contribution/");
    [seats, reviews].map(|set| set.read_by(OVERSEERS).read_where(MEMBERS, &visible)).into()
}

fn in_latest_round<'a>(tx: &'a Transaction, set: &str, contribution: &Record) -> Lookup<'a> {
    tx.rows(set).equal("ContributionID", contribution.id()).equal("Round", contribution.number("Round"))
}

/// In the order in which they were opened.
pub fn latest_reviews(tx: &Transaction, contribution: &Record) -> Result<Vec<Record>> {
    in_latest_round(tx, REVIEWS, contribution).all()
}

/// Who may review, by level: in the latest round, or before the first as the program has it.
pub fn seats(tx: &Transaction, contribution: &Record) -> Result<Vec<Record>> {
    match contribution.number("Round") {
        0 => tx.rows("LevelReviewers").equal("ProgramID", contribution.number("ProgramID")).all(),
        _ => in_latest_round(tx, SEATS, contribution).all(),
    }
}

/// Pins the content's revision, and opens level 1. Its contributor and creator are left out, and so are `interested`.
pub fn start_round(tx: &Transaction, contribution: &Record, interested: &BTreeSet<i64>) -> Result<Record> {
    let (program, content) = (tx.parent(contribution, "Program")?, tx.parent(contribution, "Content")?);
    programs::require_live(&program)?;
    let authors = [contribution.number("UserID"), content.number("CreatedBy")];
    let round = contribution.number("Round") + 1;
    for level in tx.rows("ReviewLevels").equal("ProgramID", program.id()).all()? {
        let mut reviewers: Vec<_> = tx.related(&level, "Reviewers")?.iter().map(|row| row.number("UserID")).collect();
        reviewers.retain(|user| !authors.contains(user) && !interested.contains(user));
        if reviewers.is_empty() {
            let (name, program) = (level.string("Name"), program.id());
            return Err(bad_levels(format!(
                "The level '{name}' of program {program} has no reviewer but those whose work this is."
            )));
        }
        for reviewer in reviewers {
            let seat = tx.draft(SEATS).with("ContributionID", contribution.id()).with("Round", round);
            let seat = seat.with_those_of(&level, &["Index", "Mode"]).with("LevelName", level.string("Name"));
            tx.insert(seat.with("UserID", reviewer))?;
        }
    }
    contents::renew_key(tx, &content)?;
    let started = contribution.edit().with("Round", round).with("Index", 1).with_those_of(&content, &["Revision"]);
    open_level(tx, &started, 1)?;
    refresh_status(tx, contribution, started)
}

/// Returns false if the round has no such level.
pub fn open_level(tx: &Transaction, contribution: &Record, index: i64) -> Result<bool> {
    let seats = in_latest_round(tx, SEATS, contribution).equal("Index", index).all()?;
    let Some(level) = seats.first() else { return Ok(false) };
    let holders = match level.string("Mode") {
        ANY => vec![None],
        _ => seats.iter().map(|seat| seat.integer("UserID")).collect(),
    };
    for holder in holders {
        let review = tx
            .draft(REVIEWS)
            .with("Identifier", format!("RO:{}", Uuid::new_v4()))
            .with_those_of(level, &["ContributionID", "Round", "Index"])
            .with_those_of(contribution, &["Revision"])
            .with("Status", Status::Submitted)
            .with("ReviewerID", holder)
            .with("ReviewerName", holder.map(|user| name_of(tx, user)).transpose()?);
        tx.insert(review)?;
    }
    let news = format!("waits for your verdict at the level '{}'.", level.string("LevelName"));
    for seat in &seats {
        tell(tx, seat.number("UserID"), contribution, "A contribution waits for your review", &news)?;
    }
    Ok(true)
}

/// Ends the latest round, so that none of its reviewers can decide any more.
pub fn withdraw(tx: &Transaction, contribution: &Record) -> Result<Record> {
    let mut undecided = latest_reviews(tx, contribution)?;
    undecided.retain(|review| Status::of(review) == Status::Submitted);
    if undecided.is_empty() {
        return Ok(contribution.clone());
    }
    for review in &undecided {
        save(tx, review, review.edit().with("Status", Status::Withdrawn))?;
    }
    refresh_status(tx, contribution, contribution.edit())
}

/// Saves a change, and with it the statuses that follow from the contribution's reviews.
pub fn refresh_status(tx: &Transaction, old: &Record, changed: Draft) -> Result<Record> {
    let is_live = Status::of(&changed) == Status::Live && !changed.changes(Some(old), "Round");
    let reviews = latest_reviews(tx, &changed)?;
    let saved = save(tx, old, changed.with("Status", if is_live { Status::Live } else { Status::of_round(&reviews) }))?;
    contents::refresh_status(tx, &tx.parent(&saved, "Content")?).map(|()| saved)
}
