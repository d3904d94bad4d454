//! The user table.

use sea_query::{Expr, ExprTrait, Order, Query, SelectStatement};

use super::{Error, PasswordHash, Result, Role, role};
use crate::engine::model::{Caller, Column, EntitySet, Exposure, Navigation};
use crate::engine::write::Transaction;
use crate::store::{self, Db, Row, Statement};

/// In an access list, every signed-in user.
pub const SIGNED_IN: i64 = 273_948;
/// In an access list, anyone at all.
pub const PUBLIC: i64 = 273_949;
const LONGEST_NAME: usize = 128;

#[derive(Clone, Debug)]
pub struct User {
    pub id: i64,
    pub name: String,
    pub role: Role,
    pub disabled: bool,
    pub(super) password: PasswordHash,
}

pub(super) fn selection() -> SelectStatement {
    Query::select()
        .columns(["ID", "Name", "Role", "Disabled", "PasswordHash"].map(|name| ("Users", name)))
        .from("Users")
        .take()
}

pub(super) fn read(row: &Row) -> Option<User> {
    Some(User {
        id: row.cell(0).integer()?,
        name: row.cell(1).text()?.to_owned(),
        role: Role::named(row.cell(2).text()?)?,
        disabled: row.cell(3).integer()? != 0,
        password: PasswordHash(row.cell(4).text()?.to_owned()),
    })
}

pub fn find(db: &Db, name: &str) -> store::Result<Option<User>> {
    Ok(db.first(&Statement::new(selection().and_where(Expr::col("Name").eq(name))), |row| read(&row))?.flatten())
}

pub fn with_id(db: &Db, id: i64) -> store::Result<Option<User>> {
    Ok(db.first(&Statement::new(selection().and_where(Expr::col("ID").eq(id))), |row| read(&row))?.flatten())
}

pub fn named(db: &Db, name: &str) -> Result<User> {
    find(db, name)?.ok_or_else(|| Error::Refused(format!("there is no user '{name}'")))
}

pub fn list(db: &Db) -> store::Result<Vec<User>> {
    Ok(db
        .all(&Statement::new(selection().order_by("ID", Order::Asc)), |row| read(&row))?
        .into_iter()
        .flatten()
        .collect())
}

/// Returns the new user's id.
pub fn add(db: &Db, name: &str, role: Role, password: PasswordHash) -> Result<i64> {
    // HTTP Basic ends the name at its first colon.
    let is_fit = |letter: char| letter != ':' && !letter.is_control();
    if name.is_empty() || name.len() > LONGEST_NAME || name.trim() != name || !name.chars().all(is_fit) {
        let rule =
            format!("a user name has 1 to {LONGEST_NAME} bytes, with no ':', control character or space at either end");
        return Err(Error::Refused(rule));
    }
    if find(db, name)?.is_some() {
        return Err(Error::Refused(format!("user '{name}' exists already")));
    }
    let id = new_principal(db)?;
    let values = [id.into(), name.into(), role.name().into(), password.0.into(), 0.into()];
    let columns = ["ID", "Name", "Role", "PasswordHash", "Disabled"];
    db.execute(&Statement::new(Query::insert().into_table("Users").columns(columns).values_panic(values)))?;
    Ok(id)
}

/// The next id of the sequence that users and teams share.
pub fn new_principal(db: &Db) -> store::Result<i64> {
    loop {
        let id = db.next_id("Principals")?.ok_or_else(|| store::Error::Failed("every id has been used".into()))?;
        db.execute(&Statement::new(
            Query::insert().into_table("Principals").columns(["ID"]).values_panic([id.into()]),
        ))?;
        if ![SIGNED_IN, PUBLIC].contains(&id) {
            return Ok(id);
        }
    }
}

pub fn set_disabled(db: &Db, name: &str, disabled: bool) -> Result<()> {
    change(db, &named(db, name)?, "Disabled", disabled.into())
}

/// Also ends the user's sessions, which the old password may have begun.
pub fn set_password(db: &Db, name: &str, password: PasswordHash) -> Result<()> {
    let user = named(db, name)?;
    super::tokens::end_sessions(db, user.id)?;
    change(db, &user, "PasswordHash", password.0.into())
}

/// `None` stops the user's mail.
pub fn set_email(db: &Db, name: &str, address: Option<&str>) -> Result<()> {
    if let Some(address) = address.filter(|address| address.parse::<lettre::Address>().is_err()) {
        return Err(Error::Refused(format!("'{address}' is not a mail address")));
    }
    change(db, &named(db, name)?, "Email", address.map(str::to_owned).into())
}

pub fn email(db: &Db, user: i64) -> store::Result<Option<String>> {
    let query = Query::select().column("Email").from("Users").and_where(Expr::col("ID").eq(user)).take();
    Ok(db.first(&Statement::new(&query), |row| row.cell(0).text().map(str::to_owned))?.flatten())
}

fn change(db: &Db, user: &User, column: &'static str, value: Expr) -> Result<()> {
    db.execute(&Statement::new(
        Query::update().table("Users").value(column, value).and_where(Expr::col("ID").eq(user.id)),
    ))?;
    Ok(())
}

pub fn caller(user: &User) -> Caller {
    Caller { id: Some(user.id), name: user.name.clone(), role: user.role.name() }
}

pub(super) fn set() -> EntitySet {
    EntitySet::new("Users", "User", "The people and programs that can sign in.")
        .key([Column::int64("ID")])
        .columns([Column::text("Name").required()])
        .navigations([Navigation::many("Memberships", "TeamMembers", &[("ID", "UserID")])])
        .exposed(Exposure::Served)
        .read_by(&role::ALL)
}

pub fn name_of(tx: &Transaction, user: i64) -> crate::base::Result<String> {
    Ok(tx.numbered("Users", user)?.string("Name").to_owned())
}
