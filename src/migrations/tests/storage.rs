//! What format 2 counts against the storage quotas of format 1's users.

use super::{CURRENT, FORMAT_1, format_1_tenant};
use crate::store::SqlDialect;
use crate::store::testing::test_on_both_databases;

test_on_both_databases!(another_users_file_counts_once_against_its_submitter);

fn another_users_file_counts_once_against_its_submitter(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    // User 4 has two submissions and a file of 14 bytes. Handle 2 is user 3's, and has 3 bytes.
    tenant.open(&FORMAT_1).unwrap().try_sql(r#"UPDATE "Submissions" SET "FileHandleID" = 2"#).unwrap();

    let db = tenant.open(&CURRENT).unwrap();
    assert_eq!(db.lines(r#"SELECT "UserID", "Bytes" FROM "StorageUsages" ORDER BY "UserID""#), ["3|3", "4|17"]);
}
