//! `/ready`. The tests of damage, a full disk and a moved file also ask it.

use crate::harness::media::loose_blobs;
use crate::harness::postgres::session;
use crate::harness::readiness::{assert_ready, assert_unready};
use crate::harness::two_tenants::{NEIGHBOUR, two_tenants};
use crate::harness::{Folder, Server};

#[test]
fn a_tenant_that_cannot_be_written_makes_the_server_unready_and_not_its_neighbour() {
    let (folder, _) = two_tenants(Folder::empty());
    let server = Server::start(folder, &["serve"]);
    assert_ready(&server);
    assert!(loose_blobs(&server.folder).is_empty());
    server.anonymous().get("/ready/nobody").refused(404, "NotFound");

    server.folder.sql(match server.folder.database_url() {
        Some(_) => r#"UPDATE "Tenant" SET "Format" = 999"#,
        None => "PRAGMA user_version = 999",
    });
    assert_unready(&server, "upgrade the program");
    server.anonymous().get(&format!("/ready/{NEIGHBOUR}")).expect(200);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_database_that_only_reads_is_unready_until_it_writes_again() {
    let server = Server::start(Folder::postgres().and_tenant(), &["serve"]);
    let operator = session(&server.folder);
    let database = operator.run("SELECT current_database()").remove(0);
    let set_read_only = |value: &str| {
        operator.run(&format!("ALTER DATABASE {database} SET default_transaction_read_only = {value}"));
        operator.run(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity
             WHERE datname = current_database() AND application_name = 'scorebook'",
        );
    };
    assert_ready(&server);
    set_read_only("on");
    assert_unready(&server, "cannot be reached");
    set_read_only("off");
    assert_ready(&server);
}
