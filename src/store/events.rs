//! The `events` table.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use serde::{Serialize, Serializer};
use serde_json::json as object;

use super::deliveries::{self, Occurrence};
use super::{Db, Row, Value, Write, daily_counts, in_turn, json, sql};
use crate::model::clock::rfc3339;
use crate::model::event::{Event, Repeats};
use crate::model::{Claims, Digest, Fault, HOUR, Timestamp, network, new_id};

/// How many rows strangers' events of one name get in an hour. Further ones are counted by name and organization alone.
const BOUNDED_PER_HOUR: usize = 500;
/// So that one stranger cannot crowd out the others.
const BOUNDED_PER_SOURCE: usize = 100;
/// How many of the repeats in one row are sent to webhooks.
const REPEATS_SENT: i64 = 20;
/// Details that differ each time, or that the sender chooses, and so must not keep events apart.
const FLEETING: [&str; 3] = ["token", "grant", "reason"];

const COLUMNS: &str = "id, name, organization, actor, subject, subject_name, client_id, address, request_id, details, \
    count, first_at, last_at";

macro_rules! into_events {
    ($($rest:literal)?) => {
        sql(concat!(
            "INSERT INTO events (id, name, organization, actor, subject, subject_name, client_id, address, request_id, \
             details, merge_key, count, first_at, last_at)",
            $($rest)?
        ))
    };
}

/// What the ids of the events from this moment on start with, or exceed.
pub fn id_floor(at: Timestamp) -> String {
    format!("{:010x}", at.max(0))
}

fn values(id: &str, event: &Event, merge_key: Option<&str>, count: i64) -> Result<[Value; 14], Fault> {
    Ok([
        id.into(),
        event.name.into(),
        event.organization.as_deref().unwrap_or_default().into(),
        event.actor.as_ref().into(),
        event.subject.as_ref().into(),
        event.subject_name.as_ref().into(),
        event.client_id.as_ref().into(),
        event.origin.as_ref().map(|origin| origin.address.to_string()).into(),
        event.origin.as_ref().map(|origin| &origin.request_id).into(),
        json(&event.details)?,
        merge_key.into(),
        count.into(),
        event.at.into(),
        event.at.into(),
    ])
}

fn hour_prefix(Event { name, at, .. }: &Event) -> String {
    format!("{} {name} ", id_floor(at - at % HOUR))
}

fn source_prefix(event: &Event) -> String {
    let source = event.origin.as_ref().map(|origin| network::subscriber(origin.address)).unwrap_or_default();
    format!("{}{source} ", hour_prefix(event))
}

fn merge_key(event: &Event) -> String {
    let Event { name, organization, actor, subject, client_id, details, .. } = event;
    let details: Vec<_> = details.iter().filter(|(name, _)| !FLEETING.contains(&name.as_str())).collect();
    let digest = Digest::of(object!([name, organization, actor, subject, client_id, details]).to_string());
    source_prefix(event) + &hex::encode(&digest.0[..16])
}

pub async fn insert(transaction: &Db, events: &[&Event]) -> Result<(), Fault> {
    in_turn(transaction, inserting(transaction, events).await?.into()).await
}

pub(super) async fn inserting(transaction: &Db, events: &[&Event]) -> Result<[Write; 4], Fault> {
    let ids: Vec<String> = events.iter().map(|event| format!("{}-{}", id_floor(event.at), new_id())).collect();
    let all = || ids.iter().map(String::as_str).zip(events.iter().copied());
    let kept = all().filter(|(_, event)| event.repeats == Repeats::Kept).map(|(id, event)| values(id, event, None, 1));
    let kept = into_events!().inserting(kept.collect::<Result<_, _>>()?);
    let mut taken: BTreeMap<&str, BTreeSet<String>> = BTreeMap::new();
    for event in events {
        if event.repeats == Repeats::Bounded && !taken.contains_key(event.name) {
            taken.insert(event.name, keys_from(transaction, hour_prefix(event)).await?);
        }
    }
    // In the order of their keys, so that two transactions cannot wait for each other.
    let mut merged: BTreeMap<String, (&str, Cow<'_, Event>, i64)> = BTreeMap::new();
    for (id, event) in all().filter(|(_, event)| event.repeats != Repeats::Kept) {
        let event = within_bound(event, taken.entry(event.name).or_default());
        merged.entry(merge_key(&event)).or_insert((id, event, 0)).2 += 1;
    }
    let rows = merged.iter().map(|(key, (id, event, count))| values(id, event, Some(key), *count));
    let counted = into_events!(
        " SELECT * FROM ROWS WHERE TRUE ON CONFLICT (merge_key) WHERE merge_key IS NOT NULL \
         DO UPDATE SET count = events.count + excluded.count, last_at = excluded.last_at"
    )
    .with_rows(rows.collect::<Result<_, _>>()?);
    // Of what a stranger can cause, a receiver hears only when it gets a new row.
    let bounded = merged.values().filter(|(_, event, _)| event.repeats == Repeats::Bounded);
    let others = all().filter(|(_, event)| event.repeats != Repeats::Bounded);
    let mut occurrences: Vec<_> = others.filter_map(|(id, event)| occurrence(id, event, REPEATS_SENT)).collect();
    // A row's count has the whole batch by now, and the repeats that follow one must not count against it.
    let mut following: BTreeMap<String, i64> = BTreeMap::new();
    for (key, most) in occurrences.iter_mut().rev().filter_map(|each| each.only_up_to.as_mut()) {
        let count = following.entry(key.clone()).or_default();
        (*most, *count) = (*most + *count, *count + 1);
    }
    occurrences.extend(bounded.filter_map(|(id, event, count)| occurrence(id, event, *count)));
    Ok([kept, counted, deliveries::queuing(&occurrences)?, daily_counts::adding(events)])
}

/// `None` if no webhook wants it.
fn occurrence<'a>(id: &'a str, event: &'a Event, most_repeats: i64) -> Option<Occurrence<'a>> {
    let wanting = event.subscriptions.iter().filter(|each| each.wants(event.name, event.organization.as_deref()));
    let webhooks: Vec<&str> = wanting.map(|each| each.webhook.as_str()).collect();
    (!webhooks.is_empty()).then(|| Occurrence {
        webhooks,
        event,
        // Standard Webhooks, "Payload structure".
        payload: object!({ "type": event.name, "timestamp": rfc3339(event.at), "data": Stored::of(id, event) }),
        only_up_to: (event.repeats != Repeats::Kept).then(|| (merge_key(event), most_repeats)),
    })
}

async fn keys_from(db: &Db, prefix: String) -> Result<BTreeSet<String>, Fault> {
    let statement = sql("SELECT merge_key FROM events WHERE merge_key > $1 AND merge_key < $2").bind(&prefix);
    Ok(statement.bind(format!("{prefix}~")).all(db, |row| row.get("merge_key")).await?.into_iter().collect())
}

/// The event itself if it has a row or may have one, and else what is left to count.
fn within_bound<'a>(event: &'a Event, taken: &mut BTreeSet<String>) -> Cow<'a, Event> {
    if event.repeats != Repeats::Bounded {
        return Cow::Borrowed(event);
    }
    let (key, source) = (merge_key(event), source_prefix(event));
    let of_source = || taken.range(source.clone()..).take_while(|other| other.starts_with(&source)).count();
    if taken.contains(&key) || (taken.len() < BOUNDED_PER_HOUR && of_source() < BOUNDED_PER_SOURCE) {
        taken.insert(key);
        return Cow::Borrowed(event);
    }
    let bare = Event::new(event.name, event.at, None, event.subscriptions.clone());
    let bare = bare.with("reason", "too many to store one by one; the log has each");
    Cow::Owned(bare.and(event.organization.as_deref(), Event::within).bounded())
}

/// For events that belong to no change.
pub(super) async fn insert_alone(db: &Db, events: Vec<Event>) -> Result<Vec<Result<(), Fault>>, Fault> {
    let transaction = db.begin().await?;
    insert(&transaction, &events.iter().collect::<Vec<_>>()).await?;
    transaction.commit().await.map(|()| vec![Ok(()); events.len()])
}

/// Commands and webhooks show it as it is serialized.
#[derive(Default, Serialize)]
pub struct Stored {
    pub id: String,
    #[serde(rename = "time", serialize_with = "as_text")]
    pub first_at: Timestamp,
    #[serde(rename = "event")]
    pub name: String,
    pub organization: Option<String>,
    pub actor: Option<String>,
    pub subject: Option<String>,
    pub subject_name: Option<String>,
    #[serde(rename = "application")]
    pub client_id: Option<String>,
    /// For a merged event, this, the request id and the details are the first one's.
    pub address: Option<String>,
    pub request_id: Option<String>,
    pub details: Claims,
    pub count: i64,
    #[serde(rename = "last_time", serialize_with = "as_text")]
    pub last_at: Timestamp,
}

fn as_text<S: Serializer>(at: &Timestamp, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&rfc3339(*at))
}

impl Stored {
    fn of(id: &str, event: &Event) -> Self {
        let Event { name, at, organization, actor, subject, subject_name, client_id, origin, details, .. } =
            event.clone();
        Self {
            id: id.to_owned(),
            first_at: at,
            name: name.to_owned(),
            organization,
            actor,
            subject,
            subject_name,
            client_id,
            address: origin.as_ref().map(|origin| origin.address.to_string()),
            request_id: origin.map(|origin| origin.request_id),
            details,
            count: 1,
            last_at: at,
        }
    }
}

fn read(row: &Row) -> Result<Stored, Fault> {
    Ok(Stored {
        id: row.get("id")?,
        name: row.get("name")?,
        organization: Some(row.get::<String>("organization")?).filter(|name| !name.is_empty()),
        actor: row.get("actor")?,
        subject: row.get("subject")?,
        subject_name: row.get("subject_name")?,
        client_id: row.get("client_id")?,
        address: row.get("address")?,
        request_id: row.get("request_id")?,
        details: row.json("details")?,
        count: row.get("count")?,
        first_at: row.get("first_at")?,
        last_at: row.get("last_at")?,
    })
}

#[derive(Clone, Copy, Default)]
pub struct Filter<'a> {
    pub organization: Option<&'a str>,
    pub subject: Option<&'a str>,
    pub client_id: Option<&'a str>,
    pub name: Option<&'a str>,
    pub since: Option<Timestamp>,
    /// The id of the last event of the page before.
    pub before: Option<&'a str>,
}

/// Walks one index backwards, from `($key, id) < ($value, $5)`. With `=` for the key, a planner might take the
/// newest of all events instead and hope to meet enough, which takes a second where those it looks for are old.
macro_rules! select_events {
    ($key:literal is $value:literal, $order:literal $(, $also:literal)*) => {
        select_events!(concat!("(", $key, ") >= (", $value, ") AND (", $key, ", id) < (", $value, ", $5)" $(, " AND ", $also)*), $order)
    };
    ($condition:expr, $order:literal) => {
        sql(concat!("SELECT {all} FROM events WHERE ", $condition, " ORDER BY ", $order, " LIMIT $6")).with("{all}", COLUMNS)
    };
}

pub async fn by_id(db: &Db, id: &str) -> Result<Option<Stored>, Fault> {
    Ok(by_ids(db, &[id.to_owned()]).await?.pop())
}

pub async fn by_ids(db: &Db, ids: &[String]) -> Result<Vec<Stored>, Fault> {
    let statement = sql("SELECT {all} FROM events WHERE id = ANY($1)").with("{all}", COLUMNS);
    statement.for_keys(db, ids.iter().map(Value::from).collect(), read).await
}

/// Newest first.
pub async fn page(db: &Db, filter: Filter<'_>, size: u32) -> Result<Vec<Stored>, Fault> {
    let mut found = Vec::new();
    if let (Some(name), None, None, None) = (filter.name, filter.organization, filter.subject, filter.client_id) {
        // The index is by organization within a name.
        let mut from = String::new();
        let next = || {
            sql("SELECT organization FROM events WHERE (name, organization) >= ($1, $2) AND name <= $1 \
                 ORDER BY name, organization LIMIT 1")
        };
        while let Some(own) =
            next().bind(name).bind(&from).optional(db, |row| row.get::<String>("organization")).await?
        {
            found.extend(walk(db, Filter { organization: Some(&own), ..filter }, size).await?);
            found.sort_by(|one, other| other.id.cmp(&one.id));
            found.truncate(size as usize);
            from = format!("{own}\u{1}");
        }
    } else {
        found = walk(db, filter, size).await?;
    }
    found.retain(|event| filter.since.is_none_or(|since| event.last_at >= since));
    Ok(found)
}

async fn walk(db: &Db, filter: Filter<'_>, size: u32) -> Result<Vec<Stored>, Fault> {
    let statement = match filter {
        Filter { subject: Some(_), .. } => select_events!(
            "subject" is "$2", "subject DESC, id DESC",
            "($1 IS NULL OR organization = $1)", "($3 IS NULL OR client_id = $3)", "($4 IS NULL OR name = $4)"
        ),
        Filter { client_id: Some(_), name: Some(_), .. } => select_events!(
            "client_id, name" is "$3, $4", "client_id DESC, name DESC, id DESC",
            "client_id IS NOT NULL", "($1 IS NULL OR organization = $1)"
        ),
        Filter { client_id: Some(_), .. } => {
            select_events!("client_id" is "$3", "client_id DESC, id DESC", "($1 IS NULL OR organization = $1)")
        }
        Filter { name: Some(_), .. } => {
            select_events!("name, organization" is "$4, $1", "name DESC, organization DESC, id DESC")
        }
        Filter { organization: Some(_), .. } => select_events!("organization" is "$1", "organization DESC, id DESC"),
        _ => select_events!("id < $5", "id DESC"),
    };
    let statement = statement.bind(filter.organization).bind(filter.subject).bind(filter.client_id).bind(filter.name);
    statement.bind(filter.before.unwrap_or("~")).bind(size).all(db, read).await
}

/// Deletes up to `most` of those from before `until`.
pub async fn purge(db: &Db, until: Timestamp, most: u32) -> Result<u64, Fault> {
    let statement = sql("DELETE FROM events WHERE id IN (SELECT id FROM events WHERE id < $1 ORDER BY id LIMIT $2)");
    statement.bind(id_floor(until)).bind(most).count(db).await
}
