//! Giving a queue its grader.

use serde_json::json;

use super::{Exercise, echo};
use crate::harness::Server;
use crate::harness::contest::{Contest, Person, merged, refused};
use crate::harness::demo::{ASSESSMENT_ID, ESSAY_ID};
use crate::harness::grader::{Answer, Grader};

#[test]
fn an_admin_sets_reads_and_removes_a_grader() {
    let exercise = Exercise::echoing();
    let (admin, path) = (exercise.contest.admin(), format!("evaluation/{}/grader", exercise.id));
    let least = json!({ "serviceUrl": exercise.grader.url(), "maxPoints": 10 });
    let defaults =
        json!({ "evaluationId": exercise.id.to_string(), "fileField": "file1", "restrictCallbackAddress": true });
    assert_eq!(admin.repo.read(&path), merged(defaults.clone(), least.clone()));

    let changed = admin.change(&path, json!({ "courseId": 7, "fileField": "work", "restrictCallbackAddress": false }));
    assert_eq!((&changed["courseId"], &changed["fileField"]), (&json!(7), &json!("work")));
    assert_eq!(admin.repo.read(&path), changed);
    assert_eq!(admin.repo.put(&path, least.clone()).expect(200).json(), merged(defaults, least));

    admin.repo.delete(&path).expect(204);
    for reply in [admin.repo.get(&path), exercise.ann.view(exercise.id), exercise.ann.answer(exercise.id, &[])] {
        refused(reply, 404, &["no grader"]);
    }
    assert!(exercise.grader.calls().is_empty());
}

#[test]
fn nobody_else_can_not_even_the_queues_owner() {
    let Exercise { contest, grader, ann, id } = &Exercise::echoing();
    let (path, reporter) = (format!("evaluation/{id}/grader"), Person::new(&contest.server, "reporter", "reporter"));
    for person in [&contest.organiser, ann, &reporter] {
        person.repo.put(&path, json!({ "serviceUrl": grader.url(), "maxPoints": 99 })).expect(403);
        person.repo.get(&path).expect(403);
        person.repo.delete(&path).expect(403);
        let through_odata = person.odata.patch(&format!("Graders({id})"), json!({ "MaxPoints": 99 }));
        assert!([403, 405].contains(&through_odata.status), "{}", through_odata.text());
    }
    assert_eq!(contest.admin().repo.read(&path)["maxPoints"], 10);
}

#[test]
fn bad_settings_are_refused_by_name_and_change_nothing() {
    let Exercise { contest, grader, id, .. } = &Exercise::echoing();
    let (admin, path) = (contest.admin(), format!("evaluation/{id}/grader"));
    let (before, attachment) = (admin.repo.read(&path), admin.upload("tests.py", "pass"));
    let cases = [
        (json!({ "serviceUrl": null }), "serviceurl"),
        (json!({ "serviceUrl": "course/tides" }), "serviceurl"),
        (json!({ "serviceUrl": grader.url().replace("http", "ftp") }), "serviceurl"),
        (json!({ "serviceUrl": grader.url().replace("//", "//ann:secret@") }), "password"),
        (json!({ "maxPoints": null }), "maxpoints"),
        (json!({ "maxPoints": -1 }), "maxpoints"),
        (json!({ "maxPoints": 2.5 }), "maxpoints"),
        (json!({ "maxPoints": 1_i64 << 40 }), "maxpoints"),
        (json!({ "courseId": "tides" }), "courseid"),
        (json!({ "fileField": "" }), "filefield"),
        (json!({ "restrictCallbackAddress": "perhaps" }), "restrictcallbackaddress"),
        (json!({ "fileNames": ["a.py"] }), "attachmentfilehandleid"),
        (json!({ "fileNames": ["a\nb"], "attachmentFileHandleId": attachment["id"] }), "filenames"),
    ];
    for (fields, name) in cases {
        let reply = admin.repo.put(&path, merged(before.clone(), fields.clone()));
        assert!(reply.status == 400 && reply.text().to_lowercase().contains(name), "{fields}: {}", reply.text());
    }
    admin.repo.put(&path, merged(before.clone(), json!({ "attachmentFileHandleId": "987654" }))).expect(404);
    admin.repo.put("evaluation/987654/grader", before.clone()).expect(404);
    assert_eq!(admin.repo.read(&path), before);
}

#[test]
fn an_exercise_can_be_deleted_with_work_still_waiting() {
    let exercise = Exercise::new(|_| Answer::accepted());
    exercise.hand_in(&[("a", "1")], &[("file1", "a.py", "print(1)")]);
    exercise.contest.organiser.repo.delete(&format!("evaluation/{}", exercise.id)).expect(204);
    for set in ["Graders", "Gradings", "FormFields"] {
        assert!(exercise.contest.admin().odata.rows(set).is_empty(), "{set}");
    }
}

#[test]
fn a_queue_is_scored_by_a_grader_or_by_people_and_never_both() {
    let (contest, grader) = (Contest::on(Server::demo(), json!({})), Grader::start(echo));
    let (admin, queue) = (contest.admin(), format!("evaluation/{}", contest.queue));
    let (path, question) =
        (format!("{queue}/grader"), json!({ "questionId": ESSAY_ID, "assessmentId": ASSESSMENT_ID }));
    contest.grade_by(&grader, json!({}));
    let settings = admin.repo.read(&path);
    refused(admin.repo.put(&queue, merged(admin.repo.read(&queue), question.clone())), 400, &["not both"]);
    admin.repo.delete(&path).expect(204);
    admin.change(&queue, question);
    refused(admin.repo.put(&path, settings), 400, &["not both"]);
}
