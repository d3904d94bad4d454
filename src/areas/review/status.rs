//! Statuses, and which of several decides.

use crate::engine::write::Record;
use crate::store::Value;

/// In order of weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Draft,
    Approved,
    Submitted,
    /// Of a review that was still undecided when its round was withdrawn.
    Withdrawn,
    RequestChanges,
    Rejected,
    Live,
}

impl Status {
    const ALL: [Self; 7] = [
        Self::Draft,
        Self::Approved,
        Self::Submitted,
        Self::Withdrawn,
        Self::RequestChanges,
        Self::Rejected,
        Self::Live,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Draft => "Draft",
            Self::Approved => "Approved",
            Self::Submitted => "Submitted",
            Self::Withdrawn => "Withdrawn",
            Self::RequestChanges => "RequestChanges",
            Self::Rejected => "Rejected",
            Self::Live => "Live",
        }
    }

    /// In any letter case, and with the misspelling that Sunbird's clients send.
    pub fn named(name: &str) -> Option<Self> {
        let name = if name.eq_ignore_ascii_case("submited") { Self::Submitted.name() } else { name };
        Self::ALL.into_iter().find(|status| status.name().eq_ignore_ascii_case(name))
    }

    pub fn of(record: &Record) -> Self {
        Self::named(record.string("Status")).unwrap_or(Self::Draft)
    }

    /// What a round with these reviews comes to.
    pub fn of_round(reviews: &[Record]) -> Self {
        reviews.iter().map(Self::of).max().filter(|status| *status != Self::Withdrawn).unwrap_or(Self::Draft)
    }
}

impl From<Status> for Value {
    fn from(status: Status) -> Self {
        status.name().into()
    }
}
