//! What a team or a person has used of a round's limits, and for whom a person has submitted in it.
//!
//! These statements are built by hand, so that each reads one range of an index however long the queue is.

use std::ops::Range;

use sea_query::{Asterisk, Expr, ExprTrait, Func, Order, Query, SelectStatement};

use super::limits::{Limit, Period};
use super::rounds::{self, Round};
use super::tables::{Evaluations, SubmissionContributors as Contributors, Submissions};
use crate::base::Result;
use crate::engine::model::{Col, Table};
use crate::engine::write::{Record, Transaction};
use crate::store::Statement;

/// Whose submissions are counted. The same limits apply to both.
#[derive(Clone, Copy)]
pub enum Entrant {
    Team(i64),
    Person(i64),
}

/// The submissions that count in a queue's open round.
pub struct RoundUsage<'a> {
    tx: &'a Transaction<'a>,
    queue: i64,
    pub round: Round,
    /// The submission that is being accepted. It is stored already, and must not count against itself.
    pub(super) ignoring: Option<i64>,
}

impl<'a> RoundUsage<'a> {
    /// `None` while no round is open.
    pub(super) fn of(tx: &'a Transaction, queue: &Record<Evaluations>) -> Result<Option<Self>> {
        Ok(rounds::open(tx, queue)?.map(|round| Self { tx, queue: queue.id(), round, ignoring: None }))
    }

    /// The time over which a limit counts now. It never reaches outside the round.
    pub fn window(&self, period: Period) -> Range<i64> {
        let whole = period.around(self.tx.context.now);
        Ord::max(self.round.span.start, whole.start)..Ord::min(self.round.span.end, whole.end)
    }

    /// Stops counting at `enough`, so that the cost follows the limit and not the size of the queue.
    pub fn used(&self, entrant: Entrant, period: Period, enough: i64) -> Result<i64> {
        let (mut rows, time) = match entrant {
            Entrant::Team(team) => (self.submissions_of(team), col(Submissions::CreatedOn)),
            Entrant::Person(user) => (self.contributions_of(user), col(Contributors::SubmittedOn)),
        };
        rows.and_where(within(time, &self.window(period))).limit(enough.unsigned_abs());
        let count = Query::select().expr(Func::count(Expr::col(Asterisk))).from_subquery(rows, "counted").take();
        Ok(self.tx.db.integer(&Statement::new(&count))?.unwrap_or(0))
    }

    /// A limit that leaves no room for another submission.
    pub(super) fn filled_limit(&self, entrant: Entrant) -> Result<Option<Limit>> {
        // A limit above the number of submissions ever made needs no counting.
        let ever_made = self.tx.db.row_count_bound(Submissions::NAME)?;
        for &limit in &self.round.limits {
            if limit.maximum <= ever_made && self.used(entrant, limit.period, limit.maximum)? >= limit.maximum {
                return Ok(Some(limit));
            }
        }
        Ok(None)
    }

    /// Whether a person has submitted in this round for anyone but `team`. `None` stands for submitting alone.
    pub(super) fn has_conflict(&self, person: i64, team: Option<i64>) -> Result<bool> {
        let its_team = || col(Contributors::TeamID);
        let other_teams = match team {
            None => vec![its_team().is_not_null()],
            Some(team) => vec![its_team().is_null(), its_team().lt(team), its_team().gt(team)],
        };
        for is_other in other_teams {
            // Adding 0 rules out the index on the time, which would read every submission for the person's own team.
            let in_round = within(col(Contributors::SubmittedOn).add(0), &self.round.span);
            let mut rows = self.contributions_of(person);
            rows.and_where(is_other.and(in_round)).order_by(Contributors::TeamID.name(), Order::Asc).limit(1);
            if self.tx.db.integer(&Statement::new(&rows))?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn submissions_of(&self, team: i64) -> SelectStatement {
        let own = col(Submissions::TeamID).eq(team);
        let counts = col(Submissions::EvaluationID).eq(self.queue).and(col(Submissions::Counts).eq(1));
        self.select(Submissions::ID, own.and(counts))
    }

    fn contributions_of(&self, user: i64) -> SelectStatement {
        let own = col(Contributors::PrincipalID).eq(user).and(col(Contributors::OptOut).eq(0));
        let counts = col(Contributors::EvaluationID).eq(self.queue).and(col(Contributors::Counts).eq(1));
        self.select(Contributors::SubmissionID, own.and(counts))
    }

    fn select<S: Table, K>(&self, submission_id: Col<S, K>, condition: Expr) -> SelectStatement {
        let is_not_ignored = col(submission_id).ne(self.ignoring.unwrap_or(0));
        Query::select().column(submission_id.name()).from(S::NAME).and_where(condition.and(is_not_ignored)).take()
    }
}

fn col<S, K>(column: Col<S, K>) -> Expr {
    Expr::col(column.name())
}

fn within(time: Expr, span: &Range<i64>) -> Expr {
    time.clone().gte(span.start).and(time.lt(span.end))
}
