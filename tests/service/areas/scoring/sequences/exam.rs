//! The tenant that a sequence is played on, its people, and the random choices.

use std::cell::RefCell;
use std::ops::RangeInclusive;

use serde_json::Value;

use super::snapshot::Snapshot;
use crate::harness::moderation::Panel;
use crate::harness::{Client, Reply};

pub struct Exam {
    /// Assessment 1 is moderated by Ann, and assessment 2 is not moderated.
    pub panel: Panel,
    /// Two scorers and the admin.
    pub markers: [Client; 3],
    /// What the last step left.
    pub now: Snapshot,
    random: RefCell<fastrand::Rng>,
}

impl Exam {
    pub fn new(seed: u64) -> Self {
        let panel = Panel::of_ann();
        let markers = [panel.user("marker"), panel.user("marker 2"), panel.admin.clone()];
        let now = Snapshot::take(&panel.admin, 0);
        Self { panel, markers, now, random: fastrand::Rng::with_seed(seed).into() }
    }

    /// Returns the one that it replaces.
    pub fn take_snapshot(&mut self) -> Snapshot {
        let next = Snapshot::take(self.admin(), self.now.last_event);
        std::mem::replace(&mut self.now, next)
    }

    pub fn admin(&self) -> &Client {
        &self.panel.admin
    }

    pub fn any_marker(&self) -> &Client {
        self.choose(&self.markers).unwrap()
    }

    pub fn choose<T>(&self, choices: impl IntoIterator<Item = T>) -> Option<T> {
        self.random.borrow_mut().choice(choices.into_iter().collect::<Vec<_>>())
    }

    pub fn number(&self, range: RangeInclusive<i64>) -> i64 {
        self.random.borrow_mut().i64(range)
    }

    pub fn one_in(&self, times: i64) -> bool {
        self.number(1..=times) == 1
    }

    /// Mostly within the `MaxScore` of `scale`, and sometimes just outside it.
    pub fn score_for(&self, scale: &Value) -> i64 {
        self.number(-1..=scale["MaxScore"].as_i64().unwrap() + 2)
    }

    pub fn import(&self, file: &str, content: &str) {
        let output = self.panel.server.folder.import(&[(file, content)]);
        assert!(output.success || output.stderr.contains("Nothing was loaded"), "{}", output.stderr);
        println!("  import {content:?}: {}", output.success);
    }
}

/// A step may be refused by a rule, but not for being malformed, and it may not fail.
#[track_caller]
pub fn attempt(reply: Reply) {
    println!("  {} {:.200}", reply.status, reply.text());
    if reply.status >= 300 {
        let code = reply.json()["error"]["code"].take();
        assert!(["InvalidValue", "Forbidden", "Conflict"].iter().any(|known| code == *known), "{}", reply.text());
    }
}
