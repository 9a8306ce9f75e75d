//! The `daily_counts` table: what the events add up to, so that no overview has to read them all.

use std::collections::BTreeMap;

use super::{Db, Row, Write, sql};
use crate::model::event::{Event, Repeats};
use crate::model::{DAY, Fault, Timestamp};

const KEPT_FOR: i64 = 31 * DAY;
/// Each count is spread over this many rows, so that simultaneous sign-ins seldom wait for one.
const SLOTS: u8 = 8;

#[derive(Clone, Copy, Default)]
pub struct Day {
    pub start: Timestamp,
    pub sign_ins: i64,
    pub failures: i64,
}

pub(super) fn adding(events: &[&Event]) -> Write {
    let mut counts: BTreeMap<(&str, Timestamp, &str), [i64; 3]> = BTreeMap::new();
    for event in events {
        let [sign_ins, failures, uses] = match event.name {
            // The password grant, which no `authorized` follows.
            "signed_in" if event.repeats == Repeats::Merged => [1, 0, 1],
            "signed_in" => [1, 0, 0],
            "sign_in_failed" | "second_factor_failed" | "passkey_refused" => [0, 1, 0],
            "authorized" => [0, 0, 1],
            _ => continue,
        };
        let Some(organization) = event.organization.as_deref() else { continue };
        let client_id = event.client_id.as_deref().filter(|_| uses > 0).unwrap_or_default();
        let sums = counts.entry((organization, event.at - event.at % DAY, client_id)).or_default();
        *sums = [sums[0] + sign_ins, sums[1] + failures, sums[2] + uses];
    }
    let slot = uuid::Uuid::new_v4().as_bytes()[0] % SLOTS;
    let rows = counts.into_iter().map(|((organization, day, client_id), [sign_ins, failures, uses])| {
        let id = format!("{organization} {day} {slot} {client_id}");
        [
            id.into(),
            organization.into(),
            day.into(),
            client_id.into(),
            sign_ins.into(),
            failures.into(),
            uses.into(),
            (day + KEPT_FOR).into(),
        ]
    });
    sql("INSERT INTO daily_counts (id, organization, day, client_id, sign_ins, failures, uses, expires_at) \
         SELECT * FROM ROWS WHERE TRUE ON CONFLICT (id) DO UPDATE SET sign_ins = daily_counts.sign_ins + excluded.sign_ins, \
         failures = daily_counts.failures + excluded.failures, uses = daily_counts.uses + excluded.uses")
    .with_rows(rows.collect())
}

pub async fn days(db: &Db, organization: &str, from: Timestamp) -> Result<Vec<Day>, Fault> {
    let read =
        |row: &Row| Ok(Day { start: row.get("day")?, sign_ins: row.get("sign_ins")?, failures: row.get("failures")? });
    sql("SELECT day, CAST(SUM(sign_ins) AS BIGINT) AS sign_ins, CAST(SUM(failures) AS BIGINT) AS failures \
         FROM daily_counts WHERE organization = $1 AND day >= $2 GROUP BY day")
    .bind(organization)
    .bind(from)
    .all(db, read)
    .await
}

pub async fn busiest(db: &Db, organization: &str, from: Timestamp, most: u32) -> Result<Vec<(String, i64)>, Fault> {
    sql("SELECT client_id, CAST(SUM(uses) AS BIGINT) AS total FROM daily_counts \
         WHERE organization = $1 AND day >= $2 AND uses > 0 GROUP BY client_id ORDER BY total DESC, client_id LIMIT $3")
    .bind(organization)
    .bind(from)
    .bind(most)
    .all(db, |row| Ok((row.get("client_id")?, row.get("total")?)))
    .await
}
