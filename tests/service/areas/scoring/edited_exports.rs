//! Importing an export, edited or not, over marks that exist.

use serde_json::{Value, json};

use crate::harness::assertions::assert_refused;
use crate::harness::exports::{edit_answers, edit_score};
use crate::harness::moderation::{Panel, SCORED, UNMODERATED as TASK};
use crate::harness::rows::{count, pick};
use crate::harness::{Output, Server};

/// [`TASK`] has 5 out of 10.
fn marked() -> Server {
    let Panel { server, admin, .. } = Panel::of_ann();
    TASK.score(&admin, 5);
    TASK.set(&admin, SCORED);
    server
}

fn edited(server: &Server, score: i64) -> String {
    let export = server.folder.export();
    edit_score(&export, TASK.question, TASK.result, score);
    export
}

fn import(server: &Server, path: &str) -> Output {
    server.folder.run(&["import", path])
}

/// The answer's score, its ScoringResult's, the total and the percentage.
fn marks(server: &Server) -> Value {
    let admin = server.admin();
    let totals = pick(&admin.read("Results(3)"), &["TotalScore", "PercentageScore"]);
    json!([admin.read(&TASK.answer())["ActualScore"], admin.read(&TASK.mark())["Score"], totals[0], totals[1]])
}

#[test]
fn an_edited_mark_is_a_correction_and_importing_it_again_changes_nothing() {
    let source = marked();
    let folder = edited(&source, 8);
    let (file, same) = (format!("{folder}/Answers.csv"), marked());
    for (server, path) in [(&source, &folder), (&Server::empty(), &folder), (&same, &file)] {
        let state = || (marks(server), server.admin().read(&TASK.mark()), count(&server.admin(), "AuditEvents"));
        import(server, path).ok();
        let first = state();
        assert_eq!(first.0, json!([8, 8, 8, 80]));
        import(server, path).ok();
        assert_eq!(state(), first);
    }
}

#[test]
fn an_edited_mark_must_be_in_range() {
    let server = marked();
    let folder = edited(&server, 200);
    for target in [&server, &Server::empty()] {
        assert_refused(import(target, &folder), "from 0 to 10");
    }
}

#[test]
fn an_unedited_export_restores_irregular_marks_over_mended_ones() {
    let server = marked();
    let admin = server.admin();
    server.folder.sql(r#"UPDATE "Answers" SET "ActualScore" = 200 WHERE "ResultID" = 3"#);
    let folder = server.folder.export();
    for mended in [5, 7] {
        admin.patch(&TASK.answer(), json!({ "ActualScore": mended })).expect(204);
        admin.patch("Results(3)", json!({ "TotalScore": mended })).expect(204);
        import(&server, &folder).ok();
        assert_eq!(marks(&server), json!([200, 5, 5, 50]));
    }
}

#[test]
fn restoring_only_the_answers_takes_their_totals_and_scoring_results_along() {
    let server = marked();
    let folder = server.folder.export();
    server.admin().patch(&TASK.answer(), json!({ "ActualScore": 9 })).expect(204);
    import(&server, &format!("{folder}/Answers.csv")).ok();
    assert_eq!(marks(&server), json!([5, 5, 5, 50]));
}

#[test]
fn in_an_export_from_format_1_a_score_that_the_answer_never_had_is_an_edit() {
    let server = marked();
    let [restored, corrected, too_high] = [5, 8, 200].map(|score| {
        let folder = edited(&server, score);
        edit_answers(&folder, |cells| cells.truncate(cells.len() - 2));
        folder
    });
    assert_refused(import(&server, &too_high), "from 0 to 10");
    for (folder, score) in [(corrected, 8), (restored, 5)] {
        import(&server, &folder).ok();
        assert_eq!(marks(&server), json!([score, score, score, score * 10]));
    }
}
