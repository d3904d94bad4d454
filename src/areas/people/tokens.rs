//! Bearer tokens, of which only a digest is stored. A session is a token that expires.

use sea_query::{Expr, ExprTrait, Order, Query};
use sha2::{Digest, Sha256};

use super::users::{self, User};
use super::{Error, Result};
use crate::base::secret::random_secret;
use crate::store::{self, Db, Statement};

pub struct Token {
    pub id: i64,
    pub user: String,
    pub created: i64,
    pub expires: Option<i64>,
}

/// A token is too random to guess from its digest, so a quick one will do.
fn digest(token: &str) -> Vec<u8> {
    Sha256::digest(token).to_vec()
}

pub fn issue(db: &Db, user: i64, now: i64, expires: Option<i64>) -> store::Result<String> {
    delete_where(db, Expr::col("Expires").lte(now))?;
    let token = format!("sb_{}", random_secret::<32>()?);
    let values = [user.into(), digest(&token).into(), now.into(), expires.into()];
    let columns = ["UserID", "Digest", "Created", "Expires"];
    db.execute(&Statement::new(Query::insert().into_table("Tokens").columns(columns).values_panic(values)))?;
    Ok(token)
}

/// The token's id and its holder, while it is valid.
pub(super) fn holder(db: &Db, token: &str, now: i64) -> store::Result<Option<(i64, User)>> {
    let query = users::selection()
        .column(("Tokens", "ID"))
        .inner_join("Tokens", Expr::col("UserID").equals(("Users", "ID")))
        .and_where(Expr::col("Digest").eq(digest(token)))
        .and_where(Expr::col("Expires").is_null().or(Expr::col("Expires").gt(now)))
        .take();
    Ok(db.first(&Statement::new(&query), |row| row.cell(5).integer().zip(users::read(&row)))?.flatten())
}

pub fn list(db: &Db) -> store::Result<Vec<Token>> {
    let query = Query::select()
        .column(("Tokens", "ID"))
        .columns(["Name", "Created", "Expires"])
        .from("Tokens")
        .inner_join("Users", Expr::col("UserID").equals(("Users", "ID")))
        .order_by(("Tokens", "ID"), Order::Asc)
        .take();
    db.all(&Statement::new(&query), |row| Token {
        id: row.cell(0).integer().unwrap_or_default(),
        user: row.cell(1).text().unwrap_or_default().to_owned(),
        created: row.cell(2).integer().unwrap_or_default(),
        expires: row.cell(3).integer(),
    })
}

/// Takes a token's id, or the token itself.
pub fn revoke(db: &Db, which: &str) -> Result<()> {
    let condition =
        which.parse::<i64>().map_or_else(|_| Expr::col("Digest").eq(digest(which)), |id| Expr::col("ID").eq(id));
    match delete_where(db, condition)? {
        0 => Err(Error::Refused("there is no such token; `token list` shows their ids".into())),
        _ => Ok(()),
    }
}

pub fn forget(db: &Db, id: i64) -> store::Result<()> {
    delete_where(db, Expr::col("ID").eq(id)).map(drop)
}

pub(super) fn end_sessions(db: &Db, user: i64) -> store::Result<()> {
    delete_where(db, Expr::col("UserID").eq(user).and(Expr::col("Expires").is_not_null())).map(drop)
}

fn delete_where(db: &Db, condition: Expr) -> store::Result<usize> {
    db.execute(&Statement::new(Query::delete().from_table("Tokens").and_where(condition)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::areas::people::{PasswordHash, Role, role};
    use crate::store::Definitions;

    #[test]
    fn a_token_ends_when_it_expires_and_is_then_swept_away() {
        static DEFINITIONS: Definitions =
            Definitions { migrations: crate::migrations::ALL, routines: &[], postgres_routines: String::new };
        let file = tempfile::NamedTempFile::new().unwrap();
        let db = Db::create(file.path(), &DEFINITIONS).unwrap();
        let user = users::add(&db, "ann", Role::named(role::SCORER).unwrap(), PasswordHash(String::new())).unwrap();
        let (session, lasting) = (issue(&db, user, 0, Some(100)).unwrap(), issue(&db, user, 0, None).unwrap());
        let holds = |token, now| holder(&db, token, now).unwrap().is_some();
        assert_eq!([holds(&session, 99), holds(&session, 100), holds(&lasting, i64::MAX)], [true, false, true]);
        issue(&db, user, 100, None).unwrap();
        assert!(list(&db).unwrap().iter().all(|token| token.expires.is_none()));
    }
}
