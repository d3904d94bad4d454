//! A query that nobody waits for stops in the database too.

use crate::harness::endless_query::{ENDLESS, occupy};
use crate::harness::postgres::connections;
use crate::harness::template::DEMO;
use crate::harness::{Folder, Server, eventually};

pub(super) fn long_queries(folder: &Folder) -> usize {
    connections(folder, r#"state = 'active' AND query LIKE '%"ActualScore"%'"#)
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_query_ends_with_its_deadline_its_client_or_its_server() {
    let patient = Server::start(DEMO.copy_on_postgres(), &["demo", "--query-timeout-ms", "3600000"]);
    let (folder, admin) = (patient.folder.clone(), patient.admin());
    let wait_for = |what, count| eventually(what, || long_queries(&folder) == count);

    let hasty = Server::start(folder.clone(), &["serve", "--query-timeout-ms", "300"]);
    super::through(&hasty, &admin).get(ENDLESS).refused(503, "QueryTimeout");
    assert_eq!(long_queries(&folder), 0);

    let connection = occupy(&patient, &admin);
    wait_for("the query", 1);
    drop(connection);
    wait_for("the end of a query whose client left", 0);
    assert_eq!(admin.read("ScoringTasks/$count"), 303);

    let _connection = occupy(&patient, &admin);
    wait_for("the query", 1);
    drop(patient);
    wait_for("the end of a query whose server was killed", 0);
}
