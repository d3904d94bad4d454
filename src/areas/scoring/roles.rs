//! The parts that the roles play in scoring.

use crate::areas::people::role::{ADMIN, COMPLIANCE, PARTICIPANT, REPORTER, SCORER};
use crate::engine::model::Roles;

/// Those who read every row.
pub const STAFF: Roles = &[ADMIN, SCORER, REPORTER];
/// Those who read only what concerns them.
pub const NOT_STAFF: Roles = &[PARTICIPANT, COMPLIANCE];
pub const MARKERS: Roles = &[ADMIN, SCORER];
pub const ADMINS: Roles = &[ADMIN];
pub const SCORERS_AND_REPORTERS: Roles = &[SCORER, REPORTER];
