//! The signed tokens in the addresses that we hand to graders and browsers.

use crate::areas::people::signatures::{self, Signer};
use crate::base::Result;
use crate::base::calendar::DAY;
use crate::engine::model::Caller;
use crate::engine::write::Transaction;

const FORM_LIFETIME: i64 = 4 * 3_600_000;
const FORWARD_SKEW: i64 = 5 * 60_000;

/// A learner at an exercise, alone or for a team.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seat {
    pub user: i64,
    pub team: Option<i64>,
    pub exercise: i64,
    /// A token's life runs from then. A page that was opened with a form token passes its time on.
    pub since: i64,
}

impl Seat {
    fn to_claim(self, kind: char) -> String {
        format!("{kind}{}.{}.{}.{}", self.user, self.team.unwrap_or(0), self.exercise, self.since)
    }

    /// `None` once its lifetime is over.
    fn from_claim(tx: &Transaction, numbers: &str, lifetime: i64) -> Option<Self> {
        let numbers = numbers.split('.').map(|number| number.parse().ok()).collect::<Option<Vec<i64>>>()?;
        let [user, team, exercise, since] = numbers.try_into().ok()?;
        let is_current = (since - FORWARD_SKEW..=since + lifetime).contains(&tx.context.now);
        is_current.then_some(Self { user, team: (team != 0).then_some(team), exercise, since })
    }
}

/// What a grader holds. It outlasts the learner's session, since a result may come long after they have left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    /// Lets a grader grade one submission, for ever.
    Submission(i64),
    /// Lets a grader make graded submissions for a learner, for a day.
    Exercise(Seat),
}

impl Token {
    pub(super) fn write(self, tx: &Transaction) -> Result<String> {
        let claim = match self {
            Self::Submission(id) => format!("s{id:x}"),
            Self::Exercise(seat) => seat.to_claim('e'),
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
            Some(("e", numbers)) => Seat::from_claim(tx, numbers, DAY).map(Self::Exercise),
            _ => None,
        })
    }
}

/// Lets a page that has no credentials act as the learner, at this exercise alone, while their credential holds.
pub(super) fn write_form_token(tx: &Transaction, signer: Signer, seat: Seat) -> Result<String> {
    let claim = seat.to_claim('p');
    Ok(format!("{claim}_{}", signer.prove(tx, &claim)?))
}

/// `None` unless we signed it and it is still valid.
pub(super) fn read_form_token(tx: &Transaction, text: &str) -> Result<Option<(Caller, Seat)>> {
    let Some((claim, proof)) = text.split_once('_') else { return Ok(None) };
    let Some(caller) = signatures::verify(tx, claim, proof)? else { return Ok(None) };
    let seat = claim.strip_prefix('p').and_then(|numbers| Seat::from_claim(tx, numbers, FORM_LIFETIME));
    Ok(seat.map(|seat| (caller, seat)))
}
