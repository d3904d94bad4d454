//! The walk-throughs in `docs/`, run as they are written.

use crate::harness::{Server, follow_manual};

#[test]
fn every_call_in_the_scoring_manual_prints_what_it_shows() {
    let users = [("ADMIN", "admin", "admin"), ("SCORER", "scorer", "scorer")];
    follow_manual(include_str!("../../docs/scoring.md"), &Server::demo(), &users);
}

#[test]
fn every_call_in_the_challenges_manual_prints_what_it_shows() {
    let users = [("ORGANISER", "organiser", "participant"), ("ENTRANT", "entrant", "participant")];
    follow_manual(include_str!("../../docs/challenges.md"), &Server::empty(), &users);
}

#[test]
fn every_call_in_the_governance_manual_prints_what_it_shows() {
    let users = [("ADMIN", "admin", "admin"), ("ACT", "act", "compliance"), ("READER", "reader", "participant")];
    follow_manual(include_str!("../../docs/governance.md"), &Server::demo(), &users);
}

#[test]
fn every_call_in_the_reviews_manual_prints_what_it_shows() {
    let users = [("ADMIN", "admin", "admin"), ("AUTHOR", "author", "scorer"), ("EDITOR", "editor", "participant")];
    follow_manual(include_str!("../../docs/reviews.md"), &Server::demo(), &users);
}
