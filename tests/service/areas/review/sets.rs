//! The same objects as OData sets, which only the calls write.

use serde_json::json;

use crate::harness::review_desk::*;

#[test]
fn computed_statuses_can_be_filtered_and_grouped() {
    let desk = Desk::open();
    let program = desk.program(&[level("all", &[&desk.admin])]);
    desk.draft(&program);
    let [live, rejected, _, _] = [(); 4].map(|()| desk.submitted(&program));
    desk.admin.decide(&live, "Approved").result();
    desk.admin.publish(&live).result();
    desk.admin.decide(&rejected, "Rejected").result();
    let tally = |set: &str| -> Vec<_> {
        let rows = desk.admin.rows(&format!("{set}?$apply=groupby((Status),aggregate($count as N))&$orderby=Status"));
        rows.iter().map(|row| format!("{} {}", text(&row["Status"]), row["N"])).collect()
    };
    for set in ["Contributions", "Contents"] {
        assert_eq!(tally(set), ["Draft 1", "Live 1", "Rejected 1", "Submitted 2"]);
    }
    assert_eq!(tally("Reviews"), ["Approved 1", "Rejected 1", "Submitted 2"]);

    let query = "Contributions?$filter=Status eq 'Rejected'&$expand=Content,Program,Reviews";
    let [row] = desk.author.rows(query).try_into().unwrap();
    assert_has(&row, json!({ "Identifier": rejected.id, "Round": 1, "Index": 1 }));
    assert_eq!(row["Content"]["Identifier"], rejected.content);
    assert_eq!(row["Program"]["Name"], "Class 7 science");
    assert_eq!(row["Reviews"][0]["ReviewerID"], desk.admin.id);
}

#[test]
fn not_even_an_admin_writes_them() {
    let desk = Desk::open();
    desk.submitted(&desk.program(&[level("all", &[&desk.admin])]));
    for set in ["Programs", "Contents", "Contributions", "Reviews"] {
        let row = format!("{set}({})", desk.admin.rows(set)[0]["ID"]);
        let change = json!({ "Status": "Approved" });
        let replies = desk.changes_nothing(|| {
            [desk.admin.post(set, change.clone()), desk.admin.patch(&row, change.clone()), desk.admin.delete(&row)]
        });
        assert_eq!(replies.map(|reply| reply.status), [405; 3], "{set}");
    }
}
