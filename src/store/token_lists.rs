//! Filtering and paging the `tokens` table, each by an index. Ids rise with time.

use super::tokens::{self, StoredToken};
use super::{Db, Row, sql};
use crate::model::Fault;

/// Pages of an organization that start deeper than this are found by one scan, not by merging its clients' lists.
const DEEPEST_MERGE: i64 = 10_000;

#[derive(Clone, Copy, Default)]
pub struct Filter<'a> {
    pub organization: Option<&'a str>,
    pub user_id: Option<&'a str>,
    pub client_id: Option<&'a str>,
    /// The name of the last record of the page before.
    pub before: Option<&'a str>,
}

/// `$range` and `$order` walk one index. They say `>=` where `=` is meant, or a planner might walk the newest of all.
macro_rules! walk {
    ($range:literal, $order:literal) => {
        concat!(
            "SELECT t.id FROM tokens t WHERE ", $range,
            " AND ($1 IS NULL OR $1 = (SELECT a.organization FROM applications a WHERE a.client_id = t.client_id)) ORDER BY ",
            $order, " LIMIT $5 OFFSET $6"
        )
    };
}

fn id(row: &Row) -> Result<String, Fault> {
    row.get("id")
}

async fn ids(db: &Db, filter: Filter<'_>, size: i64, skip: i64) -> Result<Vec<String>, Fault> {
    let statement = sql(match filter {
        Filter { user_id: Some(_), .. } => {
            walk!(
                "t.grant_id IS NOT NULL AND t.subject >= $2 AND (t.subject, t.id) < ($2, $4) \
                 AND ($3 IS NULL OR t.client_id = $3)",
                "t.subject DESC, t.id DESC"
            )
        }
        Filter { client_id: Some(_), .. } => {
            walk!("t.client_id >= $3 AND (t.client_id, t.id) < ($3, $4)", "t.client_id DESC, t.id DESC")
        }
        _ => walk!("t.id < $4", "t.id DESC"),
    });
    let statement = statement.bind(filter.organization).bind(filter.user_id).bind(filter.client_id);
    statement.bind(filter.before.unwrap_or("~")).bind(size).bind(skip).all(db, id).await
}

/// An organization's newest, out of those of each of its clients that could have one among them.
async fn merged_ids(db: &Db, organization: &str, before: Option<&str>, most: usize) -> Result<Vec<String>, Fault> {
    let read = |row: &Row| Ok((row.get::<Option<String>>("newest")?, row.get::<String>("client_id")?));
    let mut clients = sql("SELECT a.client_id, (SELECT t.id FROM tokens t WHERE t.client_id >= a.client_id \
         AND (t.client_id, t.id) < (a.client_id, $2) ORDER BY t.client_id DESC, t.id DESC LIMIT 1) AS newest \
         FROM applications a WHERE a.organization = $1")
    .bind(organization)
    .bind(before.unwrap_or("~"))
    .all(db, read)
    .await?;
    clients.sort_by(|one, other| other.cmp(one));
    let mut found: Vec<String> = Vec::new();
    for (newest, client_id) in clients.iter().filter_map(|(newest, client_id)| Some((newest.as_ref()?, client_id))) {
        let room = most - found.partition_point(|id| id > newest);
        if room == 0 {
            break;
        }
        found
            .extend(ids(db, Filter { client_id: Some(client_id), before, ..Filter::default() }, room as i64, 0).await?);
        found.sort_by(|one, other| other.cmp(one));
        found.truncate(most);
    }
    Ok(found)
}

/// Newest first.
pub async fn page(db: &Db, filter: Filter<'_>, size: u32, skip: i64) -> Result<Vec<StoredToken>, Fault> {
    let ids = match filter {
        Filter { organization: Some(organization), user_id: None, client_id: None, before } if skip < DEEPEST_MERGE => {
            let all = merged_ids(db, organization, before, skip as usize + size as usize).await?;
            all.into_iter().skip(skip as usize).collect()
        }
        _ => ids(db, filter, size.into(), skip).await?,
    };
    tokens::by_ids(db, &ids).await?.into_iter().filter_map(Result::transpose).collect()
}

/// Within an organization, and narrowed to a user or a client at most.
pub async fn count_up_to(db: &Db, organization: &str, filter: Filter<'_>, most: u32) -> Result<i64, Fault> {
    let statement = sql(match filter {
        Filter { user_id: Some(_), .. } => {
            "SELECT COUNT(*) AS count FROM (SELECT 1 FROM tokens t WHERE t.grant_id IS NOT NULL AND t.subject = $2 \
             AND ($3 IS NULL OR t.client_id = $3) \
             AND $1 = (SELECT a.organization FROM applications a WHERE a.client_id = t.client_id) LIMIT $4) AS counted"
        }
        // With `=`, a planner that has seen only one client's tokens reads them all for each of the others.
        _ => {
            "SELECT COUNT(*) AS count FROM (SELECT 1 FROM applications a \
             LEFT JOIN tokens t ON t.client_id BETWEEN a.client_id AND a.client_id WHERE a.organization = $1 AND $2 IS NULL \
             AND ($3 IS NULL OR a.client_id = $3) AND COALESCE(t.client_id, '') <> '' LIMIT $4) AS counted"
        }
    });
    statement
        .bind(organization)
        .bind(filter.user_id)
        .bind(filter.client_id)
        .bind(most)
        .one(db, |row| row.get("count"))
        .await
}
