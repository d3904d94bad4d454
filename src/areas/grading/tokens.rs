//! The signed tokens in the addresses that we hand to graders and browsers.

use super::gradings;
use super::seat::{Seat, ShownAttempt, ShownForm};
use crate::areas::people::signatures::{self, Signer};
use crate::base::Result;
use crate::base::calendar::DAY;
use crate::engine::model::Caller;
use crate::engine::write::Transaction;

const FORM_LIFETIME: i64 = 4 * 3_600_000;
const FORWARD_SKEW: i64 = 5 * 60_000;

/// `{user}.{team, or 0}.{exercise}.{since}`, and then any who are named, as in `.2-14`.
fn write_seat(Seat { user, team, named, exercise, since }: &Seat) -> String {
    let named = named.as_deref().map(|named| format!(".{}", gradings::uid(named))).unwrap_or_default();
    format!("{user}.{}.{exercise}.{since}{named}", team.unwrap_or(0))
}

/// `None` once its lifetime is over.
fn read_seat(tx: &Transaction, text: &str, lifetime: i64) -> Option<Seat> {
    let numbers = text.split(['.', '-']).map(|number| number.parse().ok()).collect::<Option<Vec<i64>>>()?;
    let (&[user, team, exercise, since], named) = numbers.split_first_chunk()?;
    let is_current = (since - FORWARD_SKEW..=since + lifetime).contains(&tx.context.now);
    let named = (!named.is_empty()).then(|| named.to_vec());
    is_current.then_some(Seat { user, team: (team != 0).then_some(team), named, exercise, since })
}

/// What a grader holds. It outlasts the learner's session, since a result may come long after they have left.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    /// Lets a grader grade one submission, for ever.
    Submission(i64),
    /// Lets a grader make graded submissions for a learner, for a day.
    Exercise(Seat),
}

impl Token {
    pub(super) fn write(&self, tx: &Transaction) -> Result<String> {
        let claim = match self {
            Self::Submission(id) => format!("s{id:x}"),
            Self::Exercise(seat) => format!("e{}", write_seat(seat)),
        };
        Ok(format!("{claim}.{}", signatures::sign(tx, &claim)?))
    }

    /// `None` unless we signed it and it is still valid.
    pub(super) fn read(tx: &Transaction, text: &str) -> Result<Option<Self>> {
        let Some((claim, signature)) = text.rsplit_once('.') else { return Ok(None) };
        if !signatures::is_signed(tx, claim, signature)? {
            return Ok(None);
        }
        Ok(match claim.split_at_checked(1) {
            Some(("s", id)) => i64::from_str_radix(id, 16).ok().map(Self::Submission),
            Some(("e", numbers)) => read_seat(tx, numbers, DAY).map(Self::Exercise),
            _ => None,
        })
    }
}

/// Lets a page that has no credentials act as the learner, at this exercise alone, while their credential holds.
#[derive(Clone)]
pub struct FormToken {
    pub seat: Seat,
    /// Only the address that a form posts to has one.
    pub shown: Option<ShownForm>,
}

impl FormToken {
    /// `p{seat}_{proof}`. A shown form adds `_n{number}.{serial}` or `_a{submission}.{serial}` after the seat.
    pub(super) fn write(&self, tx: &Transaction, signer: Signer) -> Result<String> {
        let shown = self.shown.map(|ShownForm { attempt, serial }| match attempt {
            ShownAttempt::Number(number) => format!("_n{number}.{serial}"),
            ShownAttempt::After(submission) => format!("_a{submission}.{serial}"),
        });
        let claim = format!("p{}{}", write_seat(&self.seat), shown.unwrap_or_default());
        Ok(format!("{claim}_{}", signer.prove(tx, &claim)?))
    }

    /// The token and whom it acts as. `None` unless we signed it and it is still valid.
    pub(super) fn read(tx: &Transaction, text: &str) -> Result<Option<(Caller, Self)>> {
        let Some((claim, proof)) = text.rsplit_once('_') else { return Ok(None) };
        Ok(signatures::verify(tx, claim, proof)?.and_then(|caller| Some((caller, Self::of_claim(tx, claim)?))))
    }

    fn of_claim(tx: &Transaction, claim: &str) -> Option<Self> {
        let mut parts = claim.strip_prefix('p')?.split('_');
        let seat = read_seat(tx, parts.next()?, FORM_LIFETIME)?;
        let Some(shown) = parts.next() else { return Some(Self { seat, shown: None }) };
        let (attempt, serial) = shown.split_once('.')?;
        let attempt = match attempt.split_at_checked(1)? {
            ("n", number) => ShownAttempt::Number(number.parse().ok()?),
            (_, submission) => ShownAttempt::After(submission.parse().ok()?),
        };
        Some(Self { seat, shown: Some(ShownForm { attempt, serial: serial.parse().ok()? }) })
    }
}
