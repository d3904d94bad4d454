//! The signed tokens in the addresses that we hand to graders and browsers.

use aws_lc_rs::{constant_time, hmac};

use super::tables::SigningKeys;
use crate::base::calendar::DAY;
use crate::base::{Code, Result};
use crate::engine::model::{Declaration, Table};
use crate::engine::write::Transaction;

const FORM_LIFETIME: i64 = 4 * 3_600_000;
const FORWARD_SKEW: i64 = 5 * 60_000;

pub(super) fn signing_keys() -> Declaration<SigningKeys> {
    SigningKeys::declaration().internal()
}

/// A learner at an exercise, alone or for a team.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seat {
    pub user: i64,
    pub team: Option<i64>,
    pub exercise: i64,
    /// A token's life runs from then. A page that was opened with a form token passes its time on.
    pub since: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    /// Lets a grader grade one submission, for ever.
    Submission(i64),
    /// Lets a grader make graded submissions for a learner, for a day.
    Exercise(Seat),
    /// Lets a page that has no credentials act as the learner, at this exercise alone.
    Form(Seat),
}

impl Token {
    pub(super) fn write(self, tx: &Transaction) -> Result<String> {
        let seated = |kind, Seat { user, team, exercise, since }| {
            format!("{kind}{user}.{}.{exercise}.{since}", team.unwrap_or(0))
        };
        let claim = match self {
            Self::Submission(id) => format!("s{id:x}"),
            Self::Exercise(seat) => seated('e', seat),
            Self::Form(seat) => seated('p', seat),
        };
        Ok(format!("{claim}.{}", signature(tx, &claim)?))
    }

    /// `None` unless we signed it and it is still valid.
    pub(super) fn read(tx: &Transaction, text: &str) -> Result<Option<Self>> {
        let Some((claim, sent)) = text.rsplit_once('.') else { return Ok(None) };
        if constant_time::verify_slices_are_equal(sent.as_bytes(), signature(tx, claim)?.as_bytes()).is_err() {
            return Ok(None);
        }
        let seat = |numbers: &str, lifetime: i64| {
            let numbers = numbers.split('.').map(|number| number.parse().ok()).collect::<Option<Vec<i64>>>()?;
            let [user, team, exercise, since] = numbers.try_into().ok()?;
            let is_current = (since - FORWARD_SKEW..=since + lifetime).contains(&tx.context.now);
            is_current.then_some(Seat { user, team: (team != 0).then_some(team), exercise, since })
        };
        Ok(match claim.split_at_checked(1) {
            Some(("s", id)) => i64::from_str_radix(id, 16).ok().map(Self::Submission),
            Some(("e", numbers)) => seat(numbers, DAY).map(Self::Exercise),
            Some(("p", numbers)) => seat(numbers, FORM_LIFETIME).map(Self::Form),
            _ => None,
        })
    }
}

/// 128 bits of an HMAC-SHA256 under the tenant's own key, as 32 hexadecimal digits.
fn signature(tx: &Transaction, claim: &str) -> Result<String> {
    let stored =
        tx.rows(SigningKeys).one()?.ok_or_else(|| Code::InternalError.because("the tenant has no signing key"))?;
    let key = hmac::Key::new(hmac::HMAC_SHA256, stored.get(SigningKeys::Secret).as_bytes());
    Ok(hmac::sign(&key, claim.as_bytes()).as_ref()[..16].iter().map(|byte| format!("{byte:02x}")).collect())
}
