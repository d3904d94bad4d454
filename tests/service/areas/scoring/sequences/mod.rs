//! Plays random sequences of steps, and checks after each what must always be true of marks.
//!
//! To cover something new, add a function to `steps.rs` and a line to its `STEPS`, or likewise in `invariants.rs`.
//! `SCOREBOOK_TEST_SEED=7` plays that one sequence, and `SCOREBOOK_TEST_STEPS` sets the length of each.

mod exam;
mod invariants;
mod snapshot;
mod steps;

use std::collections::BTreeSet;

use exam::Exam;
use invariants::{Change, INVARIANTS};
use steps::STEPS;

const SEEDS: [u64; 2] = [1, 2];
const LENGTH: u64 = 150;

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|number| number.parse().unwrap())
}

/// Returns the names of the steps that changed something.
fn play(seed: u64) -> BTreeSet<&'static str> {
    let mut exam = Exam::new(seed);
    let by_weight: Vec<_> = STEPS.iter().flat_map(|step| std::iter::repeat_n(step, step.weight)).collect();
    let mut effective = BTreeSet::new();
    for number in 1..=setting("SCOREBOOK_TEST_STEPS").unwrap_or(LENGTH) {
        let step = exam.choose(&by_weight).unwrap();
        // A test's output is shown only when it fails. Play the seed alone to have it in order.
        println!("seed {seed}, step {number}: {}", step.name);
        (step.take)(&exam);
        let before = exam.take_snapshot();
        let change = Change { before: &before, after: &exam.now };
        for (claim, find_breach) in INVARIANTS {
            if let Some(breach) = find_breach(&change) {
                panic!("after step {number} ({}) of seed {seed}, it is false that {claim}: {breach}", step.name);
            }
        }
        effective.extend((!exam.now.new_events.is_empty()).then_some(step.name));
    }
    effective
}

#[test]
fn marks_totals_and_the_trail_agree_after_any_steps() {
    if let Some(seed) = setting("SCOREBOOK_TEST_SEED") {
        play(seed);
        return;
    }
    let effective: BTreeSet<_> = std::thread::scope(|scope| {
        let players = SEEDS.map(|seed| scope.spawn(move || play(seed)));
        players.into_iter().flat_map(|player| player.join().unwrap()).collect()
    });
    let idle: Vec<_> = STEPS.iter().map(|step| step.name).filter(|name| !effective.contains(name)).collect();
    assert!(idle.is_empty(), "these steps never changed anything, and so were not tested: {idle:?}");
}
