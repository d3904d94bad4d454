//! Queues whose submissions become scoring tasks.

use serde_json::{Value, json};

use crate::harness::contest::*;
use crate::harness::demo::{ASSESSMENT_ID, ESSAY_ID, set_status, task_url};
use crate::harness::rows::{count, pick};
use crate::harness::{Client, Server};

/// On the demo's essay question, which has a rubric.
fn marked_contest(queue: Value) -> Contest {
    let contest = Contest::on(Server::demo(), queue);
    let question = json!({ "questionId": ESSAY_ID, "assessmentId": ASSESSMENT_ID });
    let path = format!("evaluation/{}", contest.queue);
    refused(
        contest.organiser.repo.put(&path, merged(contest.organiser.repo.read(&path), question.clone())),
        403,
        &["admin"],
    );
    contest.admin().change(&path, question);
    contest
}

/// A scorer who holds READ_PRIVATE_SUBMISSION, and one who does not.
fn scorers(contest: &Contest) -> [Person; 2] {
    let scorers = ["judge", "outsider"].map(|name| Person::new(&contest.server, name, "scorer"));
    contest.organiser.grant_on_queue(contest.queue, scorers[0].id, &["READ_PRIVATE_SUBMISSION"]);
    scorers
}

/// The addresses of what a submission became.
struct Marking {
    task: String,
    result: String,
    answer: String,
    stream: String,
}

fn marking_of(contest: &Contest, submission: i64) -> Marking {
    let task = contest.admin().odata.read(&format!("Submissions({submission})/ScoringTask"));
    let answer = format!("Answers(QuestionID={ESSAY_ID},ResultID={},BlockNumber=1,Occurrence=1)", task["ResultID"]);
    Marking {
        task: task_url(&task),
        result: format!("Results({})", task["ResultID"]),
        stream: format!("{answer}/$value"),
        answer,
    }
}

fn give(scorer: &Person, task: &str, score: i64) {
    let mark = &scorer.odata.rows(&format!("{task}/ScoringResult"))[0];
    let url =
        format!("ScoringResults(QuestionID={ESSAY_ID},RubricID={},ResultID={})", mark["RubricID"], mark["ResultID"]);
    let body = json!({ "Score": score, "ModifiedDateTime": mark["ModifiedDateTime"] });
    scorer.odata.patch(&url, body).expect(204);
    set_status(&scorer.odata, task, 2);
}

#[test]
fn finalising_the_task_scores_the_submission() {
    let contest = marked_contest(json!({}));
    let ([ann, bob], [judge, _]) = (contest.entrants(["ann", "bob"]), scorers(&contest));
    let submission = accepted(contest.together(&ann, contest.team("Otters", &[&ann, &bob]), &[&bob]));
    let Marking { task, result, .. } = marking_of(&contest, submission);
    assert_eq!(
        pick(&ann.odata.read(&result), &["AssessmentID", "UserID", "ParticipantName"]),
        json!([ASSESSMENT_ID, ann.id, "Otters"])
    );
    assert_eq!(judge.odata.read(&format!("{task}/Submission"))["ID"], submission);
    let state = || {
        let submission = bob.odata.read(&format!("Submissions({submission})"));
        (submission["Status"].as_str().unwrap().to_owned(), submission["Score"].as_f64())
    };
    give(&judge, &task, 7);
    assert_eq!(state(), ("RECEIVED".into(), None));
    set_status(&judge.odata, &task, 3);
    assert_eq!(state(), ("SCORED".into(), Some(7.0)));
    give(&judge, &task, 0);
    set_status(&judge.odata, &task, 3);
    assert_eq!(state(), ("SCORED".into(), Some(0.0)));
    assert_eq!(count(&bob.odata, "Leaderboard?$filter=Name eq 'Otters' and Score eq 0 and Rank eq 1"), 1);
}

#[test]
fn the_bytes_reach_only_those_who_may_have_the_submission() {
    let contest = marked_contest(json!({}));
    let ([ann, bob], [judge, outsider]) = (contest.entrants(["ann", "bob"]), scorers(&contest));
    outsider.join(contest.participants);
    let submission = accepted(contest.together(&ann, contest.team("Otters", &[&ann, &outsider]), &[&outsider]));
    let Marking { task, result, answer, stream } = marking_of(&contest, submission);
    for reader in [&judge, &ann, &contest.admin()] {
        assert_eq!(reader.odata.get(&stream).expect(200).text(), "zymurgy by ann");
    }
    bob.odata.get(&stream).expect(404);
    give(&judge, &task, 7);
    set_status(&judge.odata, &task, 3);
    for other in [outsider.odata, contest.server.role("reporter")] {
        for url in [&stream, &format!("{result}/{stream}")] {
            ["odata", "deliveryodata", "odatav2"].iter().for_each(|root| _ = other.on(root).get(url).expect(403));
        }
        let batch = json!({ "requests": [{ "id": "1", "method": "get", "url": stream }] });
        assert_eq!(other.post("$batch", batch).json()["responses"][0]["status"], 403);
        assert_eq!(other.read(&answer)["AnswerTruncated"], Value::Null);
        assert_eq!(count(&other, "Answers?$search=zymurgy"), 0);
    }
}

#[test]
fn a_mark_of_zero_reaches_a_submission_whose_task_was_finalised_with_none() {
    let contest = marked_contest(json!({}));
    let ([ann], admin) = (contest.entrants(["ann"]), contest.admin().odata);
    let submission = accepted(contest.alone(&ann));
    let Marking { task, answer, .. } = marking_of(&contest, submission);
    set_status(&admin, &task, 3);
    admin.patch(&answer, json!({ "ActualScore": 0 })).expect(204);
    let scored = admin.read(&format!("Submissions({submission})"));
    assert_eq!((scored["Status"].as_str(), scored["Score"].as_f64()), (Some("SCORED"), Some(0.0)));
}

#[test]
fn a_claim_passes_over_what_the_scorer_cannot_open() {
    let contest = marked_contest(json!({}));
    let ([ann], [judge, outsider]) = (contest.entrants(["ann"]), scorers(&contest));
    let tasks = [(); 2].map(|()| marking_of(&contest, accepted(contest.alone(&ann))).task);
    let claim = |by: &Person, filter: &str| by.odata.post("ClaimScoringTask", json!({ "Filter": filter }));
    claim(&outsider, "Result/ParticipantName eq 'ann'").expect(204);
    claim(&outsider, "Result/ParticipantName ne 'ann'").expect(200);
    for (by, task) in [&judge, &contest.admin()].into_iter().zip(tasks) {
        assert_eq!(task_url(&claim(by, "Result/ParticipantName eq 'ann'").expect(200).json()), task);
    }
}

/// Checks that `scorer` can neither claim nor write the task, which `judge` has opened.
fn assert_cannot_mark(scorer: &Person, judge: &Person, task: &str, cause: &str) {
    let opened = judge.odata.rows(&format!("{task}/ScoringResult")).remove(0);
    let key = format!("QuestionID={ESSAY_ID},RubricID={},ResultID={}", opened["RubricID"], opened["ResultID"]);
    for (url, body) in [
        (task.to_owned(), json!({ "Status": 3 })),
        (format!("ScoringResults({key})"), json!({ "Score": 10, "ModifiedDateTime": opened["ModifiedDateTime"] })),
        (format!("DimensionScores({key},Order=1)"), json!({ "Score": 0 })),
    ] {
        assert!(scorer.odata.patch(&url, body.clone()).refused(403, "Forbidden").contains(cause), "{url}");
        scorer.odata.on("deliveryodata").put(&url, body).expect(403);
    }
    let filter = format!("ResultID eq {}", opened["ResultID"]);
    scorer.odata.post("ClaimScoringTask", json!({ "Filter": filter })).expect(204);
}

#[test]
fn whoever_cannot_open_an_answer_neither_scores_it_nor_reads_its_marked_up_copy() {
    let contest = marked_contest(json!({}));
    let ([ann], [judge, outsider]) = (contest.entrants(["ann"]), scorers(&contest));
    let Marking { task, result, .. } = marking_of(&contest, accepted(contest.alone(&ann)));
    assert_cannot_mark(&outsider, &judge, &task, "READ_PRIVATE_SUBMISSION");

    let mark = format!(
        "ScoringResults(QuestionID={ESSAY_ID},RubricID=1102098584,ResultID={})",
        judge.odata.read(&result)["ID"]
    );
    let copy = json!({ "Annotated": "<b>zymurgy</b> by ann" });
    judge.odata.request("PATCH", &mark).header("If-Match", "*").json(copy).send().expect(204);
    let hits = |by: &Client| ["ScoringResults", "AuditEvents"].map(|set| count(by, &format!("{set}?$search=zymurgy")));
    let reporter = contest.server.role("reporter");
    assert_eq!([&judge.odata, &outsider.odata, &reporter].map(hits), [[1, 1], [0, 0], [0, 0]]);
    contest.admin().odata.delete(&result).expect(204);
    assert_eq!([&contest.admin().odata, &outsider.odata, &reporter].map(hits), [[0, 1], [0, 0], [0, 0]]);
}

#[test]
fn no_contributor_scores_a_submission_whatever_else_they_may_do() {
    let contest = marked_contest(json!({}));
    let ([ann], [judge, teammate], admin) = (contest.entrants(["ann"]), scorers(&contest), contest.admin());
    contest.organiser.grant_on_queue(contest.queue, teammate.id, &["READ_PRIVATE_SUBMISSION", "UPDATE_SUBMISSION"]);
    teammate.join(contest.participants);
    let submission = accepted(contest.together(&ann, contest.team("Otters", &[&ann, &teammate]), &[&teammate]));
    admin
        .odata
        .post("SubmissionContributors", json!({ "SubmissionID": submission, "PrincipalID": admin.id }))
        .expect(201);
    let Marking { task, result, answer, .. } = marking_of(&contest, submission);
    for contributor in [&teammate, &admin] {
        assert_cannot_mark(contributor, &judge, &task, "contributor");
        let direct = contributor.odata.request("PATCH", &format!("Submissions({submission})")).header("If-Match", "*");
        direct.json(json!({ "Status": "SCORED", "Score": 10 })).send().refused(403, "Forbidden");
    }
    admin.odata.patch(&answer, json!({ "ActualScore": 10 })).refused(403, "Forbidden");
    admin.odata.patch(&result, json!({ "TotalScore": 10 })).refused(403, "Forbidden");
    give(&judge, &task, 7);
    assert_eq!(teammate.odata.rows(&format!("{task}/ScoringResult"))[0]["Score"], Value::Null);
}

#[test]
fn a_correction_reaches_the_submission_and_does_not_bring_back_one_that_was_ruled_out() {
    let contest = marked_contest(json!({}));
    let ([ann], [judge, _], admin) = (contest.entrants(["ann"]), scorers(&contest), contest.admin().odata);
    let submission = accepted(contest.alone(&ann));
    let Marking { task, answer, .. } = marking_of(&contest, submission);
    let url = format!("Submissions({submission})");
    let corrected = |score: i64| {
        admin.patch(&answer, json!({ "ActualScore": score })).expect(204);
        let submission = admin.read(&url);
        (submission["Status"].as_str().unwrap().to_owned(), submission["Score"].as_f64())
    };
    assert_eq!(corrected(3), ("RECEIVED".into(), None));
    set_status(&judge.odata, &task, 3);
    assert_eq!(corrected(9), ("SCORED".into(), Some(9.0)));
    admin.request("PATCH", &url).header("If-Match", "*").json(json!({ "Status": "INVALID" })).send().expect(204);
    assert_eq!(corrected(8), ("INVALID".into(), Some(8.0)));
}

#[test]
fn finalising_does_not_bring_back_a_submission_that_was_ruled_out() {
    let contest = marked_contest(json!({}));
    let ([ann], [judge, _], admin) = (contest.entrants(["ann"]), scorers(&contest), contest.admin().odata);
    for ruling in ["INVALID", "REJECTED"] {
        let submission = accepted(contest.alone(&ann));
        let (task, url) = (marking_of(&contest, submission).task, format!("Submissions({submission})"));
        admin.request("PATCH", &url).header("If-Match", "*").json(json!({ "Status": ruling })).send().expect(204);
        for score in [9, 8] {
            give(&judge, &task, score);
            set_status(&judge.odata, &task, 3);
            let found = admin.read(&url);
            assert_eq!((found["Status"].as_str(), found["Score"].as_f64()), (Some(ruling), Some(score as f64)));
        }
    }
    assert_eq!(count(&admin, "Leaderboard?$filter=Name eq 'ann'"), 0);
}

#[test]
fn a_link_a_project_or_a_refusal_leaves_nothing_to_mark() {
    let contest = marked_contest(json!({ "quota": { "submissionLimit": 1 } }));
    let [ann] = contest.entrants(["ann"]);
    let (project, before) = (ann.project("Elsewhere"), stored(&contest));
    for entity in [&ann.link(&project, "far.txt", "https://example.org/far.txt"), &project] {
        refused(ann.submit(contest.queue, entity, json!({}), ""), 400, &["uploaded"]);
    }
    accepted(contest.alone(&ann));
    refused(contest.alone(&ann), 403, &["quota"]);
    let added: Vec<_> = stored(&contest).iter().zip(before).map(|(now, before)| now - before).collect();
    assert_eq!(added, [1, 1, 0, 1, 1, 1]);
}

#[test]
fn deleting_a_submission_or_its_queue_takes_the_marking_along() {
    let contest = marked_contest(json!({}));
    let ([ann], [judge, _], before) = (contest.entrants(["ann"]), scorers(&contest), stored(&contest));
    let submissions = [(); 2].map(|()| accepted(contest.alone(&ann)));
    let [first, second] = submissions.map(|submission| marking_of(&contest, submission));
    for task in [&first.task, &second.task] {
        give(&judge, task, 7);
        set_status(&judge.odata, task, 3);
    }
    contest.organiser.repo.delete(&format!("evaluation/submission/{}", submissions[0])).expect(204);
    [first.task, first.result, first.stream].iter().for_each(|url| _ = judge.odata.get(url).expect(404));
    judge.odata.get(&second.stream).expect(200);
    contest.organiser.repo.delete(&format!("evaluation/{}", contest.queue)).expect(204);
    assert_eq!(stored(&contest), before);
    assert_eq!(ann.repo.get(&format!("entity/syn{}/file", id(ann.work()))).expect(200).text(), "zymurgy by ann");
}

#[test]
fn a_submission_outlives_its_result_and_a_change_of_its_answer() {
    let contest = marked_contest(json!({}));
    let ([ann], admin) = (contest.entrants(["ann"]), contest.admin().odata);
    let submissions = [(); 2].map(|()| accepted(contest.alone(&ann)));
    admin.delete(&marking_of(&contest, submissions[0]).result).expect(204);
    admin.request("PUT", &marking_of(&contest, submissions[1]).stream).body("text/plain", "other").send().expect(204);
    assert_eq!(admin.read(&format!("Submissions({})?$expand=ScoringTask", submissions[0]))["ScoringTask"], Value::Null);
    for submission in submissions {
        let path = format!("evaluation/submission/{submission}");
        assert_eq!(ann.repo.get(&format!("{path}/file")).expect(200).text(), "zymurgy by ann");
        contest.organiser.repo.delete(&path).expect(204);
    }
}
