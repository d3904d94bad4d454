//! The `policies` command.

use crate::harness::Folder;

fn policies(sets: &[&str]) -> String {
    Folder::empty().run(&[&["policies"], sets].concat()).ok()
}

#[test]
fn a_set_is_shown_with_what_every_area_has_added() {
    let shown = policies(&["ScoringTasks"]);
    for line in [
        "ScoringTasks (served, imported and exported)",
        "    admin, scorer, reporter: every row",
        "    participant, compliance: rows where Contributions/any(x1:x1/LatestReviewers/any(x2:x2/UserID eq @me) and x1/IsSuperseded eq false)",
        "    admin, scorer: update",
    ] {
        assert!(shown.lines().any(|own| own == line), "{line}\n{shown}");
    }
    let rules = shown.lines().skip_while(|line| !line.starts_with("  Rules")).skip(1);
    let areas: Vec<_> = rules.map_while(|rule| rule.split_once("[src/areas/")?.1.split('/').next()).collect();
    assert_eq!(areas, ["scoring", "scoring", "marked_queues", "moderation", "moderation"]);
}

#[test]
fn narrowing_policies_and_masks_are_shown() {
    let shown = policies(&["Notifications", "Submissions"]);
    assert!(
        shown.contains(
            "\n    admin: every row\n    participant, scorer, compliance, reporter: rows where UserID eq @me\n"
        )
    );
    assert!(
        shown.contains(": see AnnotationsJSON (which only REST routes show) only where Evaluation/Grants/any("),
        "{shown}"
    );
}

#[test]
fn with_no_name_every_set_is_shown_and_only_the_scoring_sets_are_imported() {
    let shown = policies(&[]);
    assert!(
        shown.contains("\nTokens (internal: no OData request can name it)\n") && shown.contains("\nTeams (served)\n")
    );
    let imported: Vec<_> =
        shown.lines().filter_map(|line| line.strip_suffix(" (served, imported and exported)")).collect();
    assert_eq!(
        imported.join(" "),
        "Groups Assessments Rubrics Dimensions Questions Results Answers ScoringTasks ScoringResults DimensionScores \
         AnswerAuditLogs AuditEvents"
    );
}

#[test]
fn a_misspelt_set_is_refused_with_the_nearest_name() {
    let refusal = Folder::empty().run(&["policies", "ScoringTask"]).stderr;
    assert!(refusal.contains("There is no entity set 'ScoringTask'. Did you mean 'ScoringTasks'?"), "{refusal}");
}
