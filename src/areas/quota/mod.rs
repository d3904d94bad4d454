//! The storage quota: what each user has stored, in files and in long texts, and how much more they may.

mod files;
mod freeing;
mod submitted;
mod tables;
mod texts;
mod usage;

pub use files::reserved_allowance;
pub use freeing::delete_handle;
pub use usage::allowance;

use crate::areas::challenges::{ChallengeTeams, Evaluations, Submissions};
use crate::areas::downloads::packages::ForgetPacked;
use crate::areas::files::{Entities, EntityVersions, FileHandles, Uploads};
use crate::areas::grading::{FormFields, Graders};
use crate::areas::people::Teams;
use crate::areas::review::{ContentRevisions, Contents, Reviews};
use crate::areas::schemas::SchemaVersions;
use crate::engine::model::{Declarations, Table};
use submitted::ChargeSubmitter;
use texts::ChargeLongText;
use usage::CountBytes;

pub fn declare(sets: &mut Declarations) {
    sets.add(usage::set());
    sets.add(tables::TextCharges::declaration().ruled_by(CountBytes).internal());
    sets.amend(FileHandles, |set| set.ruled_by(CountBytes).ruled_by(ForgetPacked));
    sets.amend(Uploads, |set| set.ruled_by(CountBytes));
    sets.amend(Submissions, |set| set.ruled_by(ChargeSubmitter));

    // Every set to which a participant can add long text.
    charge_text(sets, Teams);
    charge_text(sets, Entities);
    charge_text(sets, EntityVersions);
    charge_text(sets, SchemaVersions);
    charge_text(sets, ChallengeTeams);
    charge_text(sets, Evaluations);
    charge_text(sets, Submissions);
    charge_text(sets, Graders);
    charge_text(sets, FormFields);
    charge_text(sets, Contents);
    charge_text(sets, ContentRevisions);
    charge_text(sets, Reviews);
}

fn charge_text<S: Table>(sets: &mut Declarations, set: S) {
    sets.amend(set, |set| set.ruled_by(ChargeLongText));
}
