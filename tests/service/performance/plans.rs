use crate::harness::Server;

#[test]
fn smoke() {
    assert_eq!(Server::demo().admin().rows("ScoringTasks?$filter=Status eq 1").len(), 23);
}
