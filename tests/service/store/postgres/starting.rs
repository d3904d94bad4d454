//! Servers that start together.

use std::sync::Arc;

use super::{refusal, through};
use crate::harness::postgres::{session, waiting};
use crate::harness::{Folder, Server, eventually, race};

#[test]
#[ignore = "needs PostgreSQL"]
fn of_several_demos_one_fills_the_tenant() {
    let folder = Arc::new(Folder::postgres());
    let servers = race(3, |_| Server::start(Arc::clone(&folder), &["demo"]));
    let admin = servers[0].admin();
    servers.iter().for_each(|server| assert_eq!(through(server, &admin).read("ScoringTasks/$count"), 303));
    let printed = servers.into_iter().map(|server| server.stop().1);
    assert_eq!(printed.filter(|text| text.contains("shown only this once")).count(), 1);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn stale_routines_are_replaced_once() {
    let folder = Arc::new(Folder::postgres().and_tenant());
    let routines = || folder.sql(r#"SELECT "Routines" FROM "Tenant""#);
    let current = routines();
    folder.sql(
        r#"UPDATE "Tenant" SET "Routines" = 'stale'; CREATE TABLE public.changes (one int);
           CREATE RULE noted AS ON UPDATE TO "Tenant" DO ALSO INSERT INTO public.changes VALUES (1)"#,
    );
    let servers = std::thread::scope(|scope| {
        let gate = session(&folder);
        gate.run(r#"BEGIN; LOCK TABLE "Tenant" IN EXCLUSIVE MODE"#);
        let starting = [(); 3].map(|()| scope.spawn(|| Server::start(Arc::clone(&folder), &["serve"])));
        eventually("three servers that want to migrate", || waiting(&folder) == 3);
        drop(gate);
        starting.map(|server| server.join().unwrap())
    });
    assert_eq!((routines(), folder.sql("SELECT * FROM public.changes").len()), (current, 1));
    for server in &servers {
        assert!(!server.log().contains("could not open"), "{}", server.log());
        through(server, &servers[0].admin()).get("Groups").expect(200);
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_newer_format_is_refused_and_left_as_it_is() {
    let folder = Folder::postgres().and_tenant();
    folder.sql(r#"UPDATE "Tenant" SET "Format" = 1000, "Routines" = 'newer'"#);
    for command in [&["user", "list"], &["backup", "copy.db"]] {
        refusal(folder.run(command), "format 1000");
    }
    let server = Server::start(folder, &["serve"]);
    assert!(server.anonymous().get("Groups").refused(503, "Unavailable").contains("upgrade the program"));
    assert_eq!(server.folder.sql(r#"SELECT "Format" || "Routines" FROM "Tenant""#), ["1000newer"]);
}
