//! Users whose passwords cost nothing to check. Real hashes would take half of the tests' time.

use std::sync::LazyLock;
use std::time::Duration;

use argon2::password_hash::PasswordHasher;
use argon2::{Argon2, Params};

use super::{Folder, PASSWORD, sqlite};

/// A hash names its own costs, and the server checks it at those.
static CHEAP_HASH: LazyLock<String> = LazyLock::new(|| {
    let least = Params::new(Params::MIN_M_COST, Params::MIN_T_COST, Params::MIN_P_COST, None).unwrap();
    Argon2::from(least).hash_password(PASSWORD.as_bytes()).unwrap().to_string()
});

impl Folder {
    /// Writes the rows that [`Self::add_user`] would, without running the program. Returns the user's id.
    pub fn insert_user(&self, name: &str, role: &str) -> i64 {
        let (name, hash) = (name.replace('\'', "''"), &*CHEAP_HASH);
        let user = |id: &str| {
            format!(
                r#"INSERT INTO "Users" ("ID", "Name", "Role", "PasswordHash", "Disabled")
                   VALUES ({id}, '{name}', '{role}', '{hash}', 0) RETURNING "ID""#
            )
        };
        if self.database_url().is_some() {
            let principal = r#"INSERT INTO "Principals" ("ID") VALUES (nextval('"Principals_ids"'))"#;
            return self.sql(&format!("{principal}; {}", user("lastval()")))[0].parse().unwrap();
        }
        let file = sqlite::database(self);
        file.busy_timeout(Duration::from_secs(60)).unwrap();
        file.execute_batch("PRAGMA synchronous = OFF; BEGIN IMMEDIATE; INSERT INTO Principals DEFAULT VALUES").unwrap();
        let id = file.query_one(&user("last_insert_rowid()"), [], |row| row.get(0)).unwrap();
        file.execute_batch("COMMIT").unwrap();
        id
    }
}
