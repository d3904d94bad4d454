//! Files on their way to a grader: from a form, from the queue's own route, and the teacher's attachment.

use serde_json::{Value, json};

use super::{Exercise, borrowed};
use crate::harness::assertions::assert_has;
use crate::harness::contest::{accepted, refused};
use crate::harness::grader::{Answer, Call, Gate};

fn files(call: &Call) -> Vec<(&str, &str, &str)> {
    call.files.iter().map(|file| (&*file.field, &*file.name, &*file.text)).collect()
}

impl Exercise {
    pub(super) fn hand_in(&self, fields: &[(&str, &str)], files: &[(&str, &str, &str)]) -> Value {
        let request = self.ann.api().request("POST", &format!("exercises/{}/submit/", self.id));
        request.multipart(fields, files).send().expect(201).json()
    }
}

#[test]
fn files_keep_their_fields_get_safe_names_and_the_last_wins() {
    let exercise = Exercise::new(|_| Answer::points(1, 1));
    let (long, fields) = ("n".repeat(300), [("k", "1"), ("k", "två\r\n")]);
    let sent = [
        ("file1", "first.py", "lost"),
        ("file1", "my lösning (2).py", "print(1)\r\n--\r\n"),
        ("file2", "-rf", ""),
        ("file3", &long, "long"),
        ("file4", "..", "dots"),
        ("unused", "", ""),
    ];
    exercise.hand_in(&fields, &sent);
    let call = exercise.grader.last();
    let expected = [
        ("file1", "mylsning2.py", "print(1)\r\n--\r\n"),
        ("file2", "_rf", ""),
        ("file3", &long[..80], "long"),
        ("file4", "file", "dots"),
    ];
    assert_eq!((files(&call), borrowed(&call.fields)), (expected.into(), fields.into()));
    assert!(!String::from_utf8_lossy(&call.body).contains("Content-Type"));

    exercise.hand_in(&fields, &[("unused", "", "")]);
    assert_eq!(exercise.grader.last().header("Content-Type"), Some("application/x-www-form-urlencoded"));
}

#[test]
fn a_large_file_of_any_bytes_arrives_whole() {
    let Exercise { contest: _contest, grader, ann, id } = &Exercise::new(|_| Answer::points(1, 1));
    let mut bytes = vec![0; 1_500_000];
    fastrand::Rng::with_seed(1).fill(&mut bytes);
    let head = b"--edge\r\nContent-Disposition: form-data; name=\"f\"; filename=\"a.bin\"\r\n\r\n";
    let body = [head, &*bytes, b"\r\n--edge--\r\n"].concat();
    let request = ann.api().request("POST", &format!("exercises/{id}/submit/"));
    request.body("multipart/form-data; boundary=edge", body).send().expect(201);
    let received = grader.last().body;
    let start = received.windows(4).position(|four| four == b"\r\n\r\n").unwrap() + 4;
    assert!(received[start..].starts_with(&[&*bytes, b"\r\n--"].concat()));
}

#[test]
fn a_submitted_entity_goes_in_the_background_and_a_link_is_refused() {
    let gate = Gate::default();
    let held = gate.clone();
    let exercise = Exercise::new(move |_| {
        held.wait();
        Answer::points(3, 4)
    });
    let Exercise { contest, grader, ann, id } = &exercise;
    contest.grade_by(grader, json!({ "fileField": "solution" }));
    let link = ann.link(&ann.project("Links"), "far.txt", &format!("{}/far.txt", grader.origin));
    refused(ann.submit(*id, &link, json!({}), ""), 400, &["uploaded"]);

    let submission = json!({ "id": accepted(contest.alone(ann)) });
    let call = grader.call(0);
    assert_eq!(files(&call), [("solution", "work.txt", "zymurgy by ann")]);
    assert_eq!([call.parameter("uid"), call.parameter("ordinal_number")], [&ann.id.to_string(), "1"]);
    assert_eq!(ann.result(&submission)["status"], "RECEIVED");
    gate.open();
    assert_eq!(exercise.once(&submission, "status", "SCORED")["grade"], 8);
    assert_eq!(grader.calls().len(), 1);
}

#[test]
fn files_from_before_the_queue_had_a_grader_can_be_regraded_under_their_own_numbers() {
    let exercise = Exercise::new(|_| Answer::points(1, 2));
    let Exercise { contest, grader, ann, id } = &exercise;
    contest.admin().repo.delete(&format!("evaluation/{id}/grader")).expect(204);
    let submissions = ["1", "2"].map(|number| (json!({ "id": accepted(contest.alone(ann)) }), number));
    contest.grade_by(grader, json!({}));
    for (submission, number) in submissions {
        assert_eq!(exercise.regrade(&submission)["grade"], 5);
        assert_eq!(grader.last().parameter("ordinal_number"), number);
    }
}

#[test]
fn an_attachment_exercise_has_our_form_and_always_sends_the_teachers_file() {
    let exercise = Exercise::new(|_| Answer::points(1, 1));
    let Exercise { contest, grader, ann, id } = &exercise;
    let attachment = contest.admin().upload("tests.py", "the teacher's");
    let settings = json!({ "instructions": "<em>Write two files.</em>", "fileNames": ["a.py", "<b>.py"], "attachmentFileHandleId": attachment["id"] });
    contest.grade_by(grader, settings);
    let page = ann.view(*id).expect(200).text();
    assert_has(
        &page,
        &["<em>Write two files.</em>", "a.py", "&lt;b&gt;.py", "name=\"content_1\"", "name=\"content_2\""],
    );
    assert!(grader.calls().is_empty() && !page.contains("the teacher's"));

    let own = [("content_1", "x.py", "one"), ("content_2", "y.py", "two")];
    exercise
        .hand_in(&[("content_0", "mine"), ("file_1", "tests.py")], &[("content_0", "t.py", "mine"), own[0], own[1]]);
    let (call, teachers) = (grader.last(), ("content_0", "tests.py", "the teacher's"));
    assert_eq!(files(&call), [teachers, own[0], own[1]]);
    assert_eq!(borrowed(&call.fields), [("file_1", "a.py"), ("file_2", "<b>.py")]);

    accepted(contest.alone(ann));
    assert_eq!(files(&grader.call(1)), [teachers, ("content_1", "work.txt", "zymurgy by ann")]);
}
