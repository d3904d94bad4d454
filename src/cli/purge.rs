//! The `purge` command.

use clap::{ArgGroup, Args};

use super::transaction::act;
use super::{Result, TenantOptions, say};
use crate::areas::purge::{self, Participant};
use crate::areas::scoring::Results;
use crate::engine::write::Mode;

#[derive(Args)]
#[command(group(ArgGroup::new("whose").required(true)))]
pub struct Options {
    /// The results with exactly this ParticipantName
    #[arg(long, value_name = "NAME", group = "whose")]
    participant: Option<String>,
    /// The results with this UserID
    #[arg(long, value_name = "ID", group = "whose")]
    user_id: Option<i64>,
    /// The audit events of a deleted result that had this id
    #[arg(long, value_name = "ID", group = "whose")]
    deleted_result: Option<i64>,
    /// Print what would go, and change nothing
    #[arg(long)]
    dry_run: bool,
}

pub(super) fn run(tenants: &TenantOptions, options: &Options) -> Result {
    let participant = options.participant.as_deref().map(Participant::Named);
    let participant = participant
        .or(options.user_id.map(Participant::User))
        .or(options.deleted_result.map(Participant::OfDeletedResult))
        .ok_or("say whose results to purge")?;
    let db = tenants.open()?;
    let work = || act(&db, "purge", Mode::Request, |tx| purge::run(tx, &participant, options.dry_run));
    let purged = if options.dry_run { db.snapshot(work) } else { db.transaction(work) }?;
    for result in &purged.results {
        say(format_args!("{result}, of assessment {}", result.get(Results::AssessmentID)))?;
    }
    purged.deleted_earlier.iter().try_for_each(|id| say(format_args!("Results({id}), deleted earlier")))?;
    let fate = if options.dry_run { "would be removed" } else { "removed" };
    purged.counts().try_for_each(|(set, count)| say(format_args!("{set}: {count} {fate}")))?;
    if !options.dry_run {
        db.scrub().map_err(purge::unfinished)?;
    }
    Ok(())
}
