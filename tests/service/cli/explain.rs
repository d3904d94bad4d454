//! `explain`.

use crate::harness::Folder;
use crate::harness::assertions::assert_refused;

#[test]
fn values_are_shown_as_parameters_beside_the_sql_and_its_plan() {
    let folder = Folder::with_tenant();
    let explained = folder.run(&["explain", "Groups?$filter=Name eq 'O''Neil'"]).ok();
    let (sql, rest) = explained.split_once('\n').unwrap();
    assert!(sql.starts_with("SELECT") && !sql.contains("Neil"), "{sql}");
    let seek = if folder.database_url().is_some() { "Index Scan" } else { "Plan:\n  SEARCH" };
    assert!(rest.starts_with("Parameters: [\"O'Neil\"") && rest.contains(seek), "{rest}");
    folder.run(&["tenant", "add", "other"]).ok();
    for root in ["/odata/12345/", "https://marks.example.org/app/odata/12345/"] {
        assert_eq!(folder.run(&["explain", &format!("{root}Groups?$filter=Name%20eq%20'O''Neil'")]).ok(), explained);
    }
}

#[test]
fn the_root_picks_the_version_and_the_user_the_policy() {
    let folder = Folder::with_tenant();
    let legacy = "Results?$filter=substringof('a',FirstName)&$inlinecount=allpages";
    assert!(folder.run(&["explain", &format!("/deliveryodata/12345/{legacy}")]).ok().contains("COUNT"));
    folder.add_user("ann", "participant");
    assert!(!folder.run(&["explain", "Results?$select=ID"]).ok().contains("UserID"));
    assert!(folder.run(&["explain", "Results?$select=ID", "--user", "ann"]).ok().contains("UserID"));
    assert_refused(folder.run(&["explain", "Groups", "--user", "ann"]), "may not read Groups");
    assert!(folder.run(&["explain", "$metadata"]).stderr.contains("no SQL"));
    assert_refused(folder.run(&["explain", "Groups?$filter=Nam eq 'a'"]), "Did you mean 'Name'?");
}
