//! The `deliveries` table: each row is one event on its way to one webhook, and afterwards what came of it.

use super::{Db, Row, Value, Write, json, sql};
use crate::model::event::Event;
use crate::model::{DAY, Fault, MINUTE, Seconds, Timestamp, new_id};

/// For one that no replica takes, as its webhook has left the config.
const WAITS_AT_MOST: Seconds = 30 * DAY;
const KEPT_AFTERWARDS: Seconds = 7 * DAY;
const COLUMNS: &str = "id, webhook, event, organization, payload, attempts, run_at, delivered, outcome, last_at";

pub struct Occurrence<'a> {
    pub webhooks: Vec<&'a str>,
    pub event: &'a Event,
    pub payload: serde_json::Value,
    /// For a merged event: the key of its row, and the count beyond which it is not sent.
    pub only_up_to: Option<(String, i64)>,
}

pub struct Delivery {
    pub id: String,
    pub webhook: String,
    pub event: String,
    pub organization: Option<String>,
    pub payload: String,
    pub attempts: i64,
    /// `None` once it has been delivered or given up.
    pub run_at: Option<Timestamp>,
    pub delivered: bool,
    pub outcome: String,
    pub last_at: Timestamp,
}

/// What came of an attempt.
#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Delivered,
    RetryAt(Timestamp),
    GivenUp,
}

fn read(row: &Row) -> Result<Delivery, Fault> {
    Ok(Delivery {
        id: row.get("id")?,
        webhook: row.get("webhook")?,
        event: row.get("event")?,
        organization: row.get("organization")?,
        payload: row.get("payload")?,
        attempts: row.get("attempts")?,
        run_at: row.get("run_at")?,
        delivered: row.get("delivered")?,
        outcome: row.get("outcome")?,
        last_at: row.get("last_at")?,
    })
}

pub(super) fn queuing(occurrences: &[Occurrence<'_>]) -> Result<Write, Fault> {
    let mut rows: Vec<[Value; 10]> = Vec::new();
    for Occurrence { webhooks, event, payload, only_up_to } in occurrences {
        for webhook in webhooks {
            rows.push([
                new_id().into(),
                (*webhook).into(),
                event.name.into(),
                event.organization.as_ref().into(),
                json(payload)?,
                // Due at once, also for a replica whose clock is behind this one.
                (event.at - MINUTE).into(),
                event.at.into(),
                (event.at + WAITS_AT_MOST).into(),
                only_up_to.as_ref().map(|(key, _)| key).into(),
                only_up_to.as_ref().map(|(_, most)| *most).into(),
            ]);
        }
    }
    let statement = sql(
        "INSERT INTO deliveries (id, webhook, event, organization, payload, run_at, last_at, expires_at, attempts, \
         delivered, outcome) SELECT v.c1, v.c2, v.c3, v.c4, v.c5, v.c6, v.c7, v.c8, 0, FALSE, '' FROM ROWS \
         WHERE v.c9 IS NULL OR EXISTS (SELECT 1 FROM events e WHERE e.merge_key = v.c9 AND e.count <= v.c10)",
    );
    Ok(statement.with_rows(rows).reads_the_others())
}

/// Takes those that are due. If this process dies, they come due again at `until`.
pub async fn claim(
    db: &Db,
    webhook: &str,
    most: u32,
    now: Timestamp,
    until: Timestamp,
) -> Result<Vec<Delivery>, Fault> {
    sql("UPDATE deliveries SET run_at = $3, attempts = attempts + 1 WHERE run_at <= $2 AND id IN \
         (SELECT id FROM deliveries WHERE webhook = $1 AND run_at <= $2 ORDER BY run_at LIMIT $4) RETURNING {all}")
    .with("{all}", COLUMNS)
    .bind(webhook)
    .bind(now)
    .bind(until)
    .bind(most)
    .all(db, read)
    .await
}

/// Does nothing if it has been claimed again, or sent again by a manager, since.
pub async fn settle(db: &Db, claimed: &Delivery, fate: Fate, outcome: &str, now: Timestamp) -> Result<(), Fault> {
    let (run_at, kept_for) =
        if let Fate::RetryAt(at) = fate { (Some(at), WAITS_AT_MOST) } else { (None, KEPT_AFTERWARDS) };
    sql("UPDATE deliveries SET run_at = $3, delivered = $4, outcome = $5, last_at = $6, expires_at = $7 \
         WHERE id = $1 AND attempts = $2")
    .bind(&claimed.id)
    .bind(claimed.attempts)
    .bind(run_at)
    .bind(fate == Fate::Delivered)
    .bind(outcome)
    .bind(now)
    .bind(now + kept_for)
    .run(db)
    .await
}

/// With all its attempts before it again.
pub async fn restart(transaction: &Db, id: &str, now: Timestamp) -> Result<(), Fault> {
    sql("UPDATE deliveries SET run_at = $2, attempts = 0, delivered = FALSE, expires_at = $3 WHERE id = $1")
        .bind(id)
        .bind(now)
        .bind(now + WAITS_AT_MOST)
        .run(transaction)
        .await
}

pub async fn by_id(db: &Db, id: &str) -> Result<Option<Delivery>, Fault> {
    sql("SELECT {all} FROM deliveries WHERE id = $1").with("{all}", COLUMNS).bind(id).optional(db, read).await
}

/// Newest first.
pub async fn page(db: &Db, only_undelivered: bool, before: Option<&str>, size: u32) -> Result<Vec<Delivery>, Fault> {
    sql("SELECT {all} FROM deliveries WHERE id < $1 AND {which} ORDER BY id DESC LIMIT $2")
        .with("{all}", COLUMNS)
        .with("{which}", if only_undelivered { "NOT delivered" } else { "TRUE" })
        .bind(before.unwrap_or("~"))
        .bind(size)
        .all(db, read)
        .await
}
