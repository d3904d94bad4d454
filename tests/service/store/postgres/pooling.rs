//! Behind a pooler in transaction mode, where no connection keeps anything from one transaction to the next.

use serde_json::json;

use super::pooler::Pooler;
use crate::harness::endless_query::ENDLESS;
use crate::harness::postgres::Session;
use crate::harness::rows::count;
use crate::harness::two_tenants::{NEIGHBOUR, admins, two_tenants};
use crate::harness::{Folder, Server, TENANT, eventually, race};

#[test]
#[ignore = "needs PostgreSQL"]
fn tenants_that_share_connections_read_and_write_only_their_own_rows() {
    let (folder, tokens) = two_tenants(Folder::postgres());
    let pooler = Pooler::before(folder, 2);
    let servers = [(); 2].map(|()| pooler.serve(&["serve"]));
    let clients: Vec<_> = servers.iter().flat_map(|server| admins(server, &tokens)).collect();
    let tenants = [TENANT, NEIGHBOUR];

    race(8, |racer| {
        let (admin, tenant) = (&clients[racer % 4], tenants[racer % 2]);
        let other_program = Session::open(&pooler.url).unwrap();
        for turn in 0..10 {
            other_program.run(&format!("SET search_path = scorebook_{}", tenants[turn % 2]));
            admin.post("Groups", json!({ "Name": format!("{racer}.{turn}"), "Description": tenant })).expect(201);
            let groups = admin.rows("Groups");
            assert!(groups.len() > turn && groups.iter().all(|group| group["Description"] == tenant), "{groups:?}");
        }
    });
    for tenant in tenants {
        let stored = pooler.folder.sql(&format!(r#"SELECT "Description" FROM scorebook_{tenant}."Groups""#));
        assert_eq!(stored, [tenant; 40]);
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn nothing_of_ours_is_left_on_a_shared_connection() {
    let (folder, tokens) = two_tenants(Folder::postgres());
    let pooler = Pooler::before(folder, 1);
    let server = pooler.serve(&["serve"]);
    let [admin, _] = admins(&server, &tokens);
    admin.post("Groups", json!({ "Name": "Coast" })).expect(201);
    admin.post("Groups", json!({ "Name": "Coast" })).expect(409);
    assert_eq!(count(&admin, "Groups"), 1);

    let left = "SELECT name FROM pg_settings WHERE source = 'session' AND name <> 'application_name';
        SELECT statement FROM pg_prepared_statements; SELECT name FROM pg_cursors";
    assert_eq!(Session::open(&pooler.url).unwrap().run(left), [""; 0]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_demo_is_made_served_backed_up_restored_and_purged_through_a_pooler() {
    let pooler = Pooler::before(Folder::postgres(), 3);
    let server = pooler.serve(&["demo"]);
    pooler.run(&["user", "add", "admin", "--role", "admin", "--password-stdin"]).ok();
    let token = pooler.run(&["token", "add", "admin"]).ok();
    let admin = server.anonymous().bearer(&token);
    let tasks = count(&admin, "ScoringTasks");
    assert!(tasks > 300 && admin.get("ScoringTasks?$format=csv").expect(200).text().lines().count() > 300);

    let hasty = pooler.serve(&["serve", "--query-timeout-ms", "300"]);
    hasty.anonymous().bearer(&token).get(ENDLESS).refused(503, "QueryTimeout");
    eventually("the end of the query", || super::cancelling::long_queries(&pooler.folder) == 0);

    let backup = pooler.folder.path().join("backup.db");
    pooler.run(&["backup", backup.to_str().unwrap()]).ok();
    pooler.run(&["restore", backup.to_str().unwrap(), "--tenant", NEIGHBOUR]).ok();
    let results = count(&admin, "Results");
    let name = admin.rows("Results?$top=1")[0]["ParticipantName"].clone();
    pooler.run(&["purge", "--participant", name.as_str().unwrap(), "--tenant", NEIGHBOUR]).ok();
    assert!(count(&admin.at(NEIGHBOUR), "Results") < results);
    assert_eq!((count(&admin, "Results"), count(&admin, "ScoringTasks")), (results, tasks));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_direct_connection_keeps_its_statements_prepared() {
    let (folder, tokens) = two_tenants(Folder::postgres());
    folder.sql(
        r#"CREATE FUNCTION describe() RETURNS trigger LANGUAGE plpgsql AS
           $$ BEGIN NEW."Description" = EXISTS (SELECT FROM pg_prepared_statements); RETURN NEW; END $$;
           CREATE TRIGGER describe BEFORE INSERT ON "Groups" FOR EACH ROW EXECUTE FUNCTION describe()"#,
    );
    let server = Server::start(folder, &["serve"]);
    let [admin, _] = admins(&server, &tokens);
    admin.post("Groups", json!({ "Name": "Coast" })).expect(201);
    assert_eq!(admin.read("Groups(1)")["Description"], "true");
}
