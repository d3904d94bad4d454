//! Two servers' workers, with a backlog to compete for.

use serde_json::json;

use crate::harness::contest::{Contest, accepted};
use crate::harness::grader::{Answer, Grader};
use crate::harness::postgres::session;
use crate::harness::smtp::MailServer;
use crate::harness::{Server, eventually};

const BACKLOG: usize = 10;

#[test]
#[ignore = "needs PostgreSQL"]
fn each_submission_and_each_mail_is_sent_once() {
    let (mail, grader) = (MailServer::start(&[]), Grader::start(|_| Answer::points(7, 10)));
    let contest = Contest::open(json!({}));
    let ([ann, bob], folder) = (contest.entrants(["ann", "bob"]), contest.server.folder.clone());
    folder.run(&["user", "email", "bob", "bob@example.org"]).ok();
    let team = contest.team("Otters", &[&ann, &bob]);
    contest.grade_by(&grader, json!({}));
    // Nothing comes due until the test says so.
    folder.sql(
        r#"CREATE FUNCTION delay() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW."Due" = 1e15; RETURN NEW; END $$;
           CREATE TRIGGER delay BEFORE INSERT ON "Outbox" FOR EACH ROW EXECUTE FUNCTION delay()"#,
    );
    (0..BACKLOG).for_each(|_| _ = accepted(contest.together(&ann, team, &[&bob])));
    drop(contest);

    let settings = [&["serve", "--clock-file", "clock"][..], &mail.settings()].concat();
    let _servers = [(); 2].map(|()| Server::start(folder.clone(), &settings));
    // Both workers of both servers find the backlog, and wait to take its first item.
    let gate = session(&folder);
    gate.run(r#"DROP TRIGGER delay ON "Outbox""#);
    gate.run(r#"BEGIN; LOCK TABLE "Tenant" IN EXCLUSIVE MODE"#);
    folder.sql(r#"UPDATE "Outbox" SET "Due" = "ID""#);
    eventually("four workers", || crate::harness::postgres::waiting(&folder) >= 4);
    drop(gate);

    eventually("an empty outbox", || folder.sql(r#"SELECT "ID" FROM "Outbox""#).is_empty());
    let mut graded: Vec<usize> =
        grader.calls().iter().map(|call| call.parameter("ordinal_number").parse().unwrap()).collect();
    graded.sort_unstable();
    assert_eq!(graded, Vec::from_iter(1..=BACKLOG));
    let bodies: std::collections::HashSet<_> = mail.wait_for(BACKLOG).into_iter().map(|mail| mail.body).collect();
    assert_eq!((bodies.len(), mail.attempts()), (BACKLOG, BACKLOG));
}
