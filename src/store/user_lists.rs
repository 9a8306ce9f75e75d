//! Searching, filtering and paging the `users` table, each by an index.

use super::{Db, Row, Statement, name_range, sql, users};
use crate::model::{Fault, User, text};

#[derive(Clone, Copy, Default)]
pub struct Filter<'a> {
    /// The start of a login or an e-mail address.
    pub search: &'a str,
    /// The id of a group, role or permission that they hold directly.
    pub member_of: Option<&'a str>,
    pub disabled: bool,
    /// Admins and managers.
    pub privileged: bool,
}

/// `$index` is the column whose range is walked.
macro_rules! select_page {
    ($from:literal, $index:literal, $condition:literal) => {
        sql(concat!(
            "SELECT ", user_columns!(), " FROM ", $from, " WHERE ", $condition, " AND ", $index, " >= $2 AND ", $index,
            " < $3 AND (NOT $4 OR u.disabled) AND (NOT $5 OR u.admin OR u.manages IS NOT NULL) AND ($6 IS NULL OR EXISTS \
             (SELECT 1 FROM memberships h WHERE h.user_id = u.id AND h.object_id = $6)) ORDER BY ", $index, " LIMIT $7"
        ))
    };
}

/// Those whose login matches, by login, and then those whose address alone matches, by address.
pub async fn page(
    db: &Db,
    organization: &str,
    filter: Filter<'_>,
    after: Option<&User>,
    size: u32,
) -> Result<Vec<User>, Fault> {
    let bind = |statement: Statement, after: Option<&str>, size: u32| {
        let (from, until) = name_range(filter.search, after);
        let statement = statement.bind(organization).bind(from).bind(until);
        statement.bind(filter.disabled).bind(filter.privileged).bind(filter.member_of).bind(size)
    };
    let past_logins = after.filter(|user| !text::fold(&user.name).starts_with(&text::fold(filter.search)));
    let mut found = Vec::new();
    if past_logins.is_none() {
        found = bind(by_login(filter), after.map(|user| user.name.as_str()), size).all(db, users::read).await?;
    }
    let room = size.saturating_sub(found.len() as u32);
    if room > 0 && !filter.search.trim().is_empty() {
        let statement = select_page!(
            "users u",
            "u.folded_email",
            "u.organization = $1 AND NOT (u.folded_name >= $8 AND u.folded_name < $3)"
        );
        let statement = bind(statement, past_logins.and_then(|user| user.email.as_deref()), room);
        found.extend(statement.bind(text::fold(filter.search)).all(db, users::read).await?);
    }
    Ok(found)
}

fn by_login(filter: Filter<'_>) -> Statement {
    match filter {
        Filter { privileged: true, .. } => {
            select_page!("users u", "u.folded_name", "u.organization = $1 AND (u.admin OR u.manages IS NOT NULL)")
        }
        Filter { disabled: true, .. } => select_page!("users u", "u.folded_name", "u.organization = $1 AND u.disabled"),
        Filter { member_of: Some(_), .. } => select_page!(
            "memberships m LEFT JOIN users u ON u.id = m.user_id",
            "m.folded_name",
            "m.object_id = $6 AND COALESCE(u.organization, '') = $1"
        ),
        _ => select_page!("users u", "u.folded_name", "u.organization = $1"),
    }
}

/// The first organization after this one that has users.
pub async fn next_organization(db: &Db, after: &str) -> Result<Option<String>, Fault> {
    let statement = sql("SELECT organization FROM users WHERE organization > $1 ORDER BY organization LIMIT 1");
    statement.bind(after).optional(db, |row| row.get("organization")).await
}

pub struct Login {
    pub folded_name: String,
    pub email: Option<String>,
    pub folded_email: Option<String>,
}

/// A page of an organization's logins with their addresses, starting after the given folded name.
pub async fn logins(db: &Db, organization: &str, after: &str, size: u32) -> Result<Vec<Login>, Fault> {
    let read = |row: &Row| {
        Ok(Login {
            folded_name: row.get("folded_name")?,
            email: row.get("email")?,
            folded_email: row.get("folded_email")?,
        })
    };
    sql("SELECT folded_name, email, folded_email FROM users WHERE organization = $1 AND folded_name > $2 \
         ORDER BY folded_name LIMIT $3")
    .bind(organization)
    .bind(after)
    .bind(size)
    .all(db, read)
    .await
}
