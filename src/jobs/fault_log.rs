//! Keeps a lasting fault, such as a full disk, from filling the log.

use parking_lot::Mutex;

use crate::base::Error;

#[derive(Default)]
pub(super) struct FaultLog {
    last_cause: Mutex<Option<String>>,
}

impl FaultLog {
    /// Logs `fault` unless it is the same as last time. `None` means that the work has succeeded.
    pub fn note(&self, tenant: &str, purpose: &str, fault: Option<&Error>) {
        let cause = fault.map(|error| error.message.clone());
        let mut last_cause = self.last_cause.lock();
        if cause.is_some() && cause != *last_cause {
            tracing::warn!(tenant, cause, "could not {purpose}");
        }
        *last_cause = cause;
    }
}
