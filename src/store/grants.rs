//! The `grants` table.

use std::collections::BTreeMap;

use super::{Db, Row, Statement, Value, Write, json, sql, users};
use crate::model::grant::Terms;
use crate::model::{Fault, Grant, Timestamp, TokenRecord, User};

/// For a query in which `g` is the grant, `a` its application, and `grant_joins!` follows.
macro_rules! grant_columns {
    () => {
        concat!(
            "g.id AS grant_row, g.session_id, g.parent_token_id, g.terms, g.created_at, g.revoked_at AS grant_revoked_at, \
             g.expires_at AS grant_expires_at, s.signed_out_at, s.expires_at AS session_expires_at, a.enabled, \
             a.organization AS application_organization, ",
            user_columns!()
        )
    };
}

macro_rules! grant_joins {
    () => {
        " LEFT JOIN users u ON u.id = g.user_id LEFT JOIN sessions s ON s.id = g.session_id "
    };
}

macro_rules! select_grants {
    ($rest:literal) => {
        sql(concat!(
            "SELECT g.client_id, ",
            grant_columns!(),
            " FROM grants g LEFT JOIN applications a ON a.client_id = g.client_id",
            grant_joins!(),
            $rest
        ))
    };
}

/// A condition on `g` that [`Selection::bind`] completes.
macro_rules! is_selected {
    () => {
        "g.user_id = $1 AND ($2 IS NULL OR g.session_id = $2) AND ($3 IS NULL OR g.client_id = $3)"
    };
}

/// The most grants that one statement revokes, so that it ends well within its deadline.
const REVOKED_AT_ONCE: u32 = 5000;

/// A user's grants: all of them, or those of one session, one application or both.
#[derive(Clone, Copy)]
pub struct Selection<'a> {
    pub user_id: &'a str,
    pub session_id: Option<&'a str>,
    pub client_id: Option<&'a str>,
}

impl Selection<'_> {
    fn bind(self, statement: Statement) -> Statement {
        statement.bind(self.user_id).bind(self.session_id).bind(self.client_id)
    }
}

/// A grant with the facts that decide whether it is live.
#[derive(Clone, Debug)]
pub struct StoredGrant {
    pub grant: Grant,
    pub user: User,
    pub revoked: bool,
    pub signed_out: bool,
    /// When its browser's session ends, unless it has none or that is gone.
    pub session_expires_at: Option<Timestamp>,
    /// The organization of its application, unless that is disabled or gone.
    pub enabled_in: Option<String>,
}

/// An app that holds a grant, and the session it knows the user by.
pub struct Holder {
    pub client_id: String,
    pub session_id: Option<String>,
}

pub(super) fn read(row: &Row) -> Result<StoredGrant, Fault> {
    Ok(StoredGrant {
        grant: Grant {
            id: row.get("grant_row")?,
            client_id: row.get("client_id")?,
            session_id: row.get("session_id")?,
            parent_token_id: row.get("parent_token_id")?,
            terms: row.json("terms")?,
            created_at: row.get("created_at")?,
            expires_at: row.get("grant_expires_at")?,
        },
        user: users::read(row)?,
        revoked: row.is_set("grant_revoked_at")?,
        signed_out: row.is_set("signed_out_at")?,
        session_expires_at: row.get("session_expires_at")?,
        enabled_in: read_enabled_in(row)?,
    })
}

fn read_enabled_in(row: &Row) -> Result<Option<String>, Fault> {
    if row.get::<Option<bool>>("enabled")? == Some(true) { row.get("application_organization") } else { Ok(None) }
}

fn read_holder(row: &Row) -> Result<Holder, Fault> {
    Ok(Holder { client_id: row.get("client_id")?, session_id: row.get("session_id")? })
}

fn values(grant: &Grant) -> Result<[Value; 8], Fault> {
    Ok([
        (&grant.id).into(),
        (&grant.client_id).into(),
        (&grant.terms.authentication.user_id).into(),
        grant.session_id.as_ref().into(),
        grant.parent_token_id.as_ref().into(),
        json(&grant.terms)?,
        grant.created_at.into(),
        grant.expires_at.into(),
    ])
}

pub fn inserting<'a>(grants: impl Iterator<Item = &'a Grant>) -> Result<Write, Fault> {
    let statement =
        sql("INSERT INTO grants (id, client_id, user_id, session_id, parent_token_id, terms, created_at, expires_at)");
    Ok(statement.inserting(grants.map(values).collect::<Result<_, _>>()?))
}

pub async fn by_id(db: &Db, id: &str) -> Result<Option<StoredGrant>, Fault> {
    select_grants!("WHERE g.id = $1").bind(id).optional(db, read).await
}

/// A user's newest grants that are not revoked, signed out or expired.
pub async fn of_user(db: &Db, user_id: &str, now: Timestamp) -> Result<Vec<StoredGrant>, Fault> {
    let statement = select_grants!(
        "WHERE g.user_id = $1 AND g.revoked_at IS NULL AND s.signed_out_at IS NULL AND g.expires_at > $2 \
         ORDER BY g.id DESC LIMIT 2000"
    );
    let mut newest = statement.bind(user_id).bind(now).all(db, read).await?;
    newest.retain(|stored| stored.grant.terms.authentication.holds_for(&stored.user));
    Ok(newest)
}

/// The id, client id and terms of a session's newest grants that are not revoked, signed out or expired.
pub async fn live_in_session(
    db: &Db,
    selection: Selection<'_>,
    now: Timestamp,
) -> Result<Vec<(String, String, Terms)>, Fault> {
    let statement = sql(concat!(
        "SELECT g.id, g.client_id, g.terms FROM grants g LEFT JOIN sessions s ON s.id = g.session_id WHERE ",
        is_selected!(),
        " AND g.revoked_at IS NULL AND s.signed_out_at IS NULL AND g.expires_at > $4 ORDER BY g.id DESC LIMIT $5"
    ));
    let statement = selection.bind(statement).bind(now).bind(REVOKED_AT_ONCE);
    statement.all(db, |row| Ok((row.get("id")?, row.get("client_id")?, row.json("terms")?))).await
}

/// Lets grants outlive the session that they were made in.
pub async fn detach(db: &Db, ids: Vec<&String>) -> Result<(), Fault> {
    let statement = sql("UPDATE grants SET session_id = NULL WHERE id = ANY($1)");
    statement.for_keys(db, ids.into_iter().map(Value::from).collect(), |_| Ok(())).await.map(drop)
}

/// The apps that may take the user to be signed in, by client id. An app keeps its own session
/// when its tokens are revoked, so the revoked grants of an open session count.
pub async fn holders(db: &Db, selection: Selection<'_>) -> Result<Vec<Holder>, Fault> {
    let statement = sql(concat!(
        "SELECT DISTINCT g.client_id, g.session_id FROM grants g LEFT JOIN sessions s ON s.id = g.session_id WHERE ",
        is_selected!(),
        " AND s.signed_out_at IS NULL AND (s.id IS NOT NULL OR g.revoked_at IS NULL) ORDER BY g.client_id"
    ));
    selection.bind(statement).all(db, read_holder).await
}

/// Whether any of the grants, live or not, came about without an exchange. `None` if there are none.
pub async fn any_is_first_hand(db: &Db, selection: Selection<'_>) -> Result<Option<bool>, Fault> {
    let statement = sql(concat!(
        "SELECT g.parent_token_id FROM grants g WHERE ",
        is_selected!(),
        " ORDER BY g.parent_token_id IS NOT NULL LIMIT 1"
    ));
    selection.bind(statement).optional(db, |row| Ok(row.get::<Option<&str>>("parent_token_id")?.is_none())).await
}

/// Makes the grants of these tokens last at least as long as the tokens.
pub(super) fn extending_to_cover<'a>(tokens: impl Iterator<Item = &'a TokenRecord>) -> Write {
    let mut ends: BTreeMap<&str, Timestamp> = BTreeMap::new();
    for (id, token) in tokens.filter_map(|token| token.grant_id.as_deref().zip(Some(token))) {
        let end = ends.entry(id).or_default();
        *end = token.expires_at().max(*end);
    }
    // The sum keeps a planner from taking the index of expiry.
    sql("UPDATE grants SET expires_at = v.c2 FROM ROWS WHERE id = v.key AND expires_at + 0 < v.c2")
        .with_rows(ends.into_iter().map(|(id, end)| [id.into(), end.into()]).collect())
}

/// False if it was revoked already.
pub async fn revoke(db: &Db, id: &str, now: Timestamp) -> Result<bool, Fault> {
    sql("UPDATE grants SET revoked_at = $1 WHERE revoked_at IS NULL AND id = $2").bind(now).bind(id).changes(db).await
}

/// Revokes up to [`REVOKED_AT_ONCE`] of the grants. Returns how many.
pub async fn revoke_some(db: &Db, selection: Selection<'_>, now: Timestamp) -> Result<u64, Fault> {
    let statement = sql(concat!(
        "UPDATE grants SET revoked_at = $4 WHERE id IN (SELECT g.id FROM grants g WHERE ",
        is_selected!(),
        " AND g.revoked_at IS NULL LIMIT $5)"
    ));
    selection.bind(statement).bind(now).bind(REVOKED_AT_ONCE).count(db).await
}

pub async fn revoke_all(db: &Db, selection: Selection<'_>, now: Timestamp) -> Result<(), Fault> {
    // Not until none is left, which an app that keeps making grants could put off for ever. A full
    // batch may count a little short, because of the purge.
    while revoke_some(db, selection, now).await? > u64::from(REVOKED_AT_ONCE / 2) {}
    Ok(())
}

pub async fn revoke_of_application(db: &Db, client_id: &str, now: Timestamp) -> Result<(), Fault> {
    sql("UPDATE grants SET revoked_at = $1 WHERE revoked_at IS NULL AND client_id = $2")
        .bind(now)
        .bind(client_id)
        .run(db)
        .await
}
