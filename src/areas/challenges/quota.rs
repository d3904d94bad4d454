//! What a team or a person has used of a round's limits, and whom a person has submitted for in it.

use std::ops::Range;

use sea_query::{Asterisk, Expr, ExprTrait, Func, Order, Query, SelectStatement};

use super::limits::{Limit, Period};
use super::rounds::{self, Round};
use crate::base::Result;
use crate::engine::write::{Record, Transaction};
use crate::store::Statement;

/// The same limits bind both.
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
    /// The submission that is being judged, which is stored already and must not count against itself.
    pub ignoring: Option<i64>,
}

impl<'a> RoundUsage<'a> {
    /// `None` while no round is open.
    pub(super) fn of(tx: &'a Transaction, queue: &Record) -> Result<Option<Self>> {
        Ok(rounds::open(tx, queue)?.map(|round| Self { tx, queue: queue.id(), round, ignoring: None }))
    }

    /// The time over which a limit counts now. It never reaches outside the round.
    pub fn window(&self, period: Period) -> Range<i64> {
        let (round, own) = (&self.round.span, period.around(self.tx.context.now));
        Ord::max(round.start, own.start)..Ord::min(round.end, own.end)
    }

    fn counting(&self, entrant: Entrant) -> SelectStatement {
        let (table, id, own) = match entrant {
            Entrant::Team(team) => ("Submissions", "ID", Expr::col("TeamID").eq(team)),
            Entrant::Person(user) => (
                "SubmissionContributors",
                "SubmissionID",
                Expr::col("PrincipalID").eq(user).and(Expr::col("OptOut").eq(0)),
            ),
        };
        let counts = Expr::col("EvaluationID").eq(self.queue).and(Expr::col("Counts").eq(1));
        Query::select()
            .column(id)
            .from(table)
            .and_where(own.and(counts).and(Expr::col(id).ne(self.ignoring.unwrap_or(0))))
            .take()
    }

    /// Stops counting at `enough`, so that the cost follows the limit and not the size of the queue.
    pub fn used(&self, entrant: Entrant, period: Period, enough: i64) -> Result<i64> {
        let time = Expr::col(if matches!(entrant, Entrant::Team(_)) { "CreatedOn" } else { "SubmittedOn" });
        let rows =
            self.counting(entrant).and_where(within(time, &self.window(period))).limit(enough.unsigned_abs()).take();
        let count = Query::select().expr(Func::count(Expr::col(Asterisk))).from_subquery(rows, "counted").take();
        Ok(self.tx.db.integer(&Statement::new(&count))?.unwrap_or(0))
    }

    /// A limit that leaves no room for another submission.
    pub(super) fn filled_limit(&self, entrant: Entrant) -> Result<Option<Limit>> {
        // A limit above the number of submissions ever made needs no counting.
        let ever_made = self.tx.db.row_count_bound("Submissions")?;
        for &limit in &self.round.limits {
            if limit.maximum <= ever_made && self.used(entrant, limit.period, limit.maximum)? >= limit.maximum {
                return Ok(Some(limit));
            }
        }
        Ok(None)
    }

    /// Whether a person is on a submission of this round for another side. Those with no team are one side.
    pub fn has_conflict(&self, person: i64, team: Option<i64>) -> Result<bool> {
        let side = || Expr::col("TeamID");
        let others =
            team.map_or(vec![side().is_not_null()], |team| vec![side().is_null(), side().lt(team), side().gt(team)]);
        for other in others {
            // The sum keeps the time from choosing the index, which would go through all of the person's own side.
            let in_round = within(Expr::col("SubmittedOn").add(0), &self.round.span);
            let mut rows = self.counting(Entrant::Person(person));
            rows.and_where(other.and(in_round)).order_by("TeamID", Order::Asc).limit(1);
            if self.tx.db.integer(&Statement::new(&rows))?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn within(time: Expr, span: &Range<i64>) -> Expr {
    time.clone().gte(span.start).and(time.lt(span.end))
}
