//! The message that each other contributor gets, as a Notification and by mail.

use serde_json::json;

use crate::harness::contest::*;
use crate::harness::eventually;
use crate::harness::rows::count;
use crate::harness::smtp::{Fault, MailServer};

const SUBJECT: &str = "Team Challenge Submission";

/// Ann, Bob and Cat are in the team that is returned. Cat has no address.
fn with_addresses(settings: &[&str], team: &str) -> (Contest, [Person; 3], i64) {
    let contest = Contest::on(clocked_server(settings), json!({ "quota": { "submissionLimit": 7 } }));
    let people = contest.entrants(["ann", "bob", "cat"]);
    for name in ["ann", "bob"] {
        contest.server.folder.run(&["user", "email", name, &format!("{name}@example.org")]).ok();
    }
    let team = contest.team(team, &people.each_ref());
    (contest, people, team)
}

fn wait_for_failures(contest: &Contest, count: usize) {
    eventually("a failed attempt", || contest.server.log().matches("could not send mail").count() >= count);
}

fn wait_until_mailed(person: &Person, mailed: usize) {
    eventually("the record of a mail", || count(&person.odata, "Notifications?$filter=MailedOn ne null") == mailed);
}

#[test]
fn each_other_contributor_is_told_and_given_a_link_to_the_submission_in_the_console() {
    let (contest, [ann, bob, cat], team) = with_addresses(&[], "Otters");
    let submission = accepted(contest.together(&ann, team, &[&bob, &cat]));
    assert_eq!(
        [&ann, &bob, &cat, &contest.organiser].map(|person| count(&person.odata, "Notifications")),
        [0, 1, 1, 0]
    );
    let receipt = bob.odata.rows("Notifications").remove(0);
    let (body, link) = (receipt["Body"].as_str().unwrap(), receipt["Link"].as_str().unwrap());
    assert_eq!(receipt["Subject"], SUBJECT);
    for word in ["bob", "ann", "Otters", "Tides", "Heights", "quota", "7 submissions", link] {
        assert!(body.contains(word), "{body} should have {word}");
    }
    let (console, screen) = link.split_once('#').unwrap();
    assert_eq!(screen, format!("/challenges/submissions/{submission}"));
    assert!(console.ends_with("/console/12345/"), "{console}");
    bob.odata.get(console).expect(200);
}

#[test]
fn only_an_accepted_team_submission_is_mailed_and_only_to_those_with_an_address() {
    let mail = MailServer::start(&[]);
    let (contest, [ann, bob, cat], team) = with_addresses(&mail.settings(), "Otters");
    let own = accepted(contest.alone(&bob));
    contest.together(&cat, team, &[&ann, &bob]).expect(403);
    contest.set_status(own, "INVALID");
    accepted(contest.together(&ann, team, &[&bob, &cat]));
    // Mail goes in order, so anything stray would come before this last one.
    accepted(contest.together(&cat, team, &[&ann]));
    let mails = mail.wait_for(2);
    assert_eq!(
        mails.iter().map(|mail| mail.recipients.join(",")).collect::<Vec<_>>(),
        ["bob@example.org", "ann@example.org"]
    );
    for header in [&format!("Subject: {SUBJECT}"), "From: scorebook@example.org", "To: bob@example.org"] {
        assert!(mails[0].head.lines().any(|line| line == header), "{}", mails[0].head);
    }
    assert_eq!(mails[0].body.trim_end(), bob.odata.rows("Notifications")[0]["Body"].as_str().unwrap().trim_end());
    wait_until_mailed(&bob, 1);
    assert_eq!(count(&cat.odata, "Notifications?$filter=MailedOn eq null"), 1);
}

#[test]
fn awkward_names_stay_text() {
    let name = "<b>Żółw</b> =41 %41 \"\r\n.\r\nRCPT TO:<eve@example.org>\nBcc: eve@example.org\n.dot";
    let mail = MailServer::start(&[]);
    let (contest, [ann, bob, _], team) = with_addresses(&mail.settings(), name);
    accepted(contest.together(&ann, team, &[&bob]));
    let received = mail.wait_for(1).remove(0);
    assert_eq!((received.recipients, mail.attempts()), (vec!["bob@example.org".to_owned()], 1));
    assert!(received.head.contains("Content-Type: text/plain; charset=utf-8") && !received.head.contains("eve@"));
    assert!(received.body.contains(&name.replace('\r', "")) && received.body.contains("opt out"), "{}", received.body);
}

#[test]
fn trouble_at_the_mail_server_is_retried_until_it_ends() {
    let mail = MailServer::start(&[Fault::Reply("451 later"), Fault::HangUp, Fault::Reply("530 sign in first")]);
    mail.set_down(true);
    let (contest, [ann, bob, _], team) = with_addresses(&mail.settings(), "Otters");
    accepted(contest.together(&ann, team, &[&bob]));
    for failures in 1..=4 {
        wait_for_failures(&contest, failures);
        mail.set_down(false);
        assert_eq!((mail.attempts(), count(&bob.odata, "Notifications?$filter=MailedOn eq null")), (failures - 1, 1));
        contest.set_time(&format!("2031-01-15T{}:00:00Z", 12 + failures));
    }
    wait_until_mailed(&bob, 1);
    assert_eq!((mail.wait_for(1).len(), mail.attempts()), (1, 4));
}

#[test]
fn a_message_that_is_refused_for_good_or_a_week_old_is_given_up() {
    let mail = MailServer::start(&[Fault::Reply("550 no such mailbox"), Fault::Reply("451 later")]);
    let (contest, [ann, bob, _], team) = with_addresses(&mail.settings(), "Otters");
    accepted(contest.together(&ann, team, &[&bob]));
    wait_for_failures(&contest, 1);
    contest.set_time("2031-01-16T12:00:00Z");
    let second = accepted(contest.together(&ann, team, &[&bob]));
    wait_for_failures(&contest, 2);
    assert!(contest.server.log().contains(&format!("\"notification\":{second}")));
    contest.set_time("2031-01-23T12:00:00Z");
    accepted(contest.together(&bob, team, &[&ann]));
    assert_eq!(mail.wait_for(1)[0].recipients, ["ann@example.org"]);
    assert_eq!((mail.attempts(), count(&bob.odata, "Notifications?$filter=MailedOn eq null")), (3, 2));
}

#[test]
fn a_kill_loses_neither_a_message_on_its_way_nor_one_that_waits() {
    let mail = MailServer::start(&[Fault::Silence]);
    let (contest, [ann, bob, cat], team) = with_addresses(&mail.settings(), "Otters");
    accepted(contest.together(&cat, team, &[&ann, &bob]));
    eventually("the first attempt", || mail.attempts() == 1);
    let contest = contest.crash_and_restart(&mail.settings());
    assert_eq!(mail.wait_for(1)[0].recipients, ["bob@example.org"]);
    contest.set_time("2031-01-15T12:10:00Z");
    assert_eq!(mail.wait_for(2)[1].recipients, ["ann@example.org"]);
    wait_until_mailed(&contest.person("ann"), 1);
    assert_eq!(mail.attempts(), 3);
}
