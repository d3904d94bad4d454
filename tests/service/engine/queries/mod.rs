//! The query language: what a read returns.

mod case_file;
mod cases;
mod generated;
mod mutation;
mod pages;
mod paging;
mod routines;

use fastrand::Rng;

/// `SCOREBOOK_TEST_SEED` gives other data and other queries.
fn rng(test: u64) -> Rng {
    let seed = std::env::var("SCOREBOOK_TEST_SEED").map_or(0, |seed| seed.parse::<u64>().unwrap());
    Rng::with_seed(seed.wrapping_mul(16).wrapping_add(test))
}
