//! The `applications` table.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Db, Row, Value, json, sql};
use crate::model::{Application, Claims, Digest, Fault, GrantType, Timestamp, text};

/// A client that registered itself.
pub struct RegisteredClient {
    pub application: Application,
    pub registration: Registration,
    pub expires_at: Timestamp,
}

/// Stored as JSON: a new field needs a default.
#[derive(Serialize, Deserialize)]
pub struct Registration {
    /// As accepted (RFC 7591 section 2).
    pub metadata: Claims,
    pub issued_at: Timestamp,
    /// The digest of the registration access token (RFC 7592).
    pub token: Option<Digest>,
    /// When a metadata document must be fetched again.
    pub fresh_until: Option<Timestamp>,
}

/// An application as its row has it. A replica of the first release ignores the requirements that it does
/// not know, so where there is one, it is shown an empty `allowed_groups` and admits nobody.
#[derive(Serialize, Deserialize)]
struct Settings {
    #[serde(flatten)]
    application: Application,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    shielded: Option<Shielded>,
    /// It would take a client with only `workloads` for a public one, so it is shown a `jwks` with no key.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    has_blank_jwks: bool,
    /// It could load no application at all if one had a grant type that it does not know.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    all_grant_types: Option<Vec<GrantType>>,
}

#[derive(Serialize, Deserialize)]
struct Shielded {
    allowed_groups: Option<Vec<String>>,
}

fn write_settings(application: &Application) -> Result<Value, Fault> {
    let mut application = application.clone();
    let shielded = (application.require_verified_email || application.require_passkey)
        .then(|| Shielded { allowed_groups: application.allowed_groups.replace(Vec::new()) });
    let has_blank_jwks = application.has_keys() && !application.has_own_keys();
    if has_blank_jwks {
        application.jwks = Some(serde_json::json!({ "keys": [] }));
    }
    let all_grant_types = application.allows(GrantType::JwtBearer).then(|| application.grant_types.clone());
    application.grant_types.retain(|each| *each != GrantType::JwtBearer);
    json(&Settings { application, shielded, has_blank_jwks, all_grant_types })
}

fn read_settings(row: &Row) -> Result<Application, Fault> {
    let Settings { mut application, shielded, has_blank_jwks, all_grant_types } = row.json("settings")?;
    application.jwks.take_if(|_| has_blank_jwks);
    if let Some(all) = all_grant_types {
        application.grant_types = all;
    }
    if let Some(shielded) = shielded {
        application.allowed_groups = shielded.allowed_groups;
    }
    Ok(application)
}

/// Makes these the configured applications. Any other that was configured is disabled.
pub async fn replace_configured(transaction: &Db, applications: &[Application]) -> Result<(), Fault> {
    note_names(transaction, applications).await?;
    sql("UPDATE applications SET enabled = FALSE WHERE configured AND enabled").run(transaction).await?;
    for application in applications {
        sql("INSERT INTO applications (client_id, configured, enabled, organization, settings) VALUES ($1, TRUE, TRUE, $2, $3) \
             ON CONFLICT (client_id) DO UPDATE SET configured = TRUE, enabled = TRUE, organization = $2, settings = $3, \
             registration = NULL, expires_at = NULL")
        .bind(&application.client_id)
        .bind(&application.organization)
        .bind(write_settings(application)?)
        .run(transaction)
        .await?;
    }
    Ok(())
}

async fn note_names(transaction: &Db, applications: &[Application]) -> Result<(), Fault> {
    let names: BTreeMap<_, _> = applications.iter().map(|each| (text::fold(&each.name), &each.organization)).collect();
    sql("INSERT INTO application_names (folded_name, organization) SELECT * FROM ROWS WHERE TRUE \
         ON CONFLICT (folded_name) DO UPDATE SET organization = excluded.organization")
    .with_rows(names.into_iter().map(|(name, organization)| [name.into(), organization.into()]).collect())
    .run(transaction)
    .await
}

/// Of the last application that had it.
pub async fn organization_of_name(db: &Db, name: &str) -> Result<Option<String>, Fault> {
    let statement = sql("SELECT organization FROM application_names WHERE folded_name = $1").bind(text::fold(name));
    statement.optional(db, |row| row.get("organization")).await
}

/// The file's and the console's.
pub async fn configured(db: &Db) -> Result<Vec<Application>, Fault> {
    sql("SELECT settings FROM applications WHERE expires_at IS NULL AND enabled").all(db, read_settings).await
}

/// Its row is neither `configured` nor expiring, so a replica of the first release takes it for no application at all.
pub async fn save_from_console(transaction: &Db, application: &Application) -> Result<(), Fault> {
    note_names(transaction, std::slice::from_ref(application)).await?;
    sql("INSERT INTO applications (client_id, configured, enabled, organization, settings) VALUES ($1, FALSE, TRUE, $2, $3) \
         ON CONFLICT (client_id) DO UPDATE SET settings = $3 WHERE NOT applications.configured AND applications.expires_at IS NULL")
    .bind(&application.client_id)
    .bind(&application.organization)
    .bind(write_settings(application)?)
    .run(transaction)
    .await
}

/// Of any origin, enabled or not.
pub async fn any(db: &Db, client_id: &str) -> Result<Option<Application>, Fault> {
    sql("SELECT settings FROM applications WHERE client_id = $1").bind(client_id).optional(db, read_settings).await
}

/// An application of any origin.
pub struct Listed {
    pub application: Application,
    /// False once it has left the config.
    pub enabled: bool,
    /// For a client that registered itself.
    pub expires_at: Option<Timestamp>,
}

macro_rules! select_listed {
    ($rest:literal) => {
        sql(concat!("SELECT settings, enabled, expires_at FROM applications WHERE ", $rest))
    };
}

fn read_listed(row: &Row) -> Result<Listed, Fault> {
    Ok(Listed { application: read_settings(row)?, enabled: row.get("enabled")?, expires_at: row.get("expires_at")? })
}

pub async fn listed(db: &Db, client_id: &str) -> Result<Option<Listed>, Fault> {
    select_listed!("client_id = $1").bind(client_id).optional(db, read_listed).await
}

/// Those that are in the config or once were, and the console's.
pub async fn ever_configured(db: &Db) -> Result<Vec<Listed>, Fault> {
    select_listed!("expires_at IS NULL").all(db, read_listed).await
}

/// Self-registered clients, in the order of their ids.
pub async fn page_of_registered(
    db: &Db,
    organization: Option<&str>,
    after: &str,
    size: u32,
) -> Result<Vec<Listed>, Fault> {
    let statement = select_listed!(
        "client_id > $2 AND expires_at IS NOT NULL AND ($1 IS NULL OR organization = $1) ORDER BY client_id LIMIT $3"
    );
    statement.bind(organization).bind(after).bind(size).all(db, read_listed).await
}

/// False if it is in the config.
pub async fn delete(db: &Db, client_id: &str) -> Result<bool, Fault> {
    sql("DELETE FROM applications WHERE client_id = $1 AND NOT (configured AND enabled)")
        .bind(client_id)
        .changes(db)
        .await
}

pub async fn registered(db: &Db, client_id: &str, now: Timestamp) -> Result<Option<RegisteredClient>, Fault> {
    let read = |row: &Row| {
        Ok(RegisteredClient {
            application: read_settings(row)?,
            registration: row.json("registration")?,
            expires_at: row.get("expires_at")?,
        })
    };
    let statement =
        sql("SELECT settings, registration, expires_at FROM applications WHERE client_id = $1 AND expires_at > $2");
    statement.bind(client_id).bind(now).optional(db, read).await
}

/// False if there are `most` already, or a configured application has or had the id.
pub async fn insert_registered(db: &Db, client: &RegisteredClient, most: u32, now: Timestamp) -> Result<bool, Fault> {
    sql("INSERT INTO applications (client_id, configured, enabled, organization, settings, registration, expires_at) \
         SELECT $1, FALSE, TRUE, $2, $3, $4, $5 WHERE (SELECT COUNT(*) FROM applications WHERE expires_at > $6) < $7 \
         ON CONFLICT (client_id) DO UPDATE SET organization = $2, settings = $3, registration = $4, expires_at = $5 \
         WHERE applications.expires_at IS NOT NULL")
    .bind(&client.application.client_id)
    .bind(&client.application.organization)
    .bind(write_settings(&client.application)?)
    .bind(json(&client.registration)?)
    .bind(client.expires_at)
    .bind(now)
    .bind(most)
    .changes(db)
    .await
}

pub async fn update_registered(db: &Db, client: &RegisteredClient) -> Result<(), Fault> {
    sql("UPDATE applications SET organization = $2, settings = $3, registration = $4 WHERE client_id = $1 AND expires_at IS NOT NULL")
        .bind(&client.application.client_id)
        .bind(&client.application.organization)
        .bind(write_settings(&client.application)?)
        .bind(json(&client.registration)?)
        .run(db)
        .await
}

/// Keeps a registered client until `until`, unless it is already kept past `enough`.
pub async fn keep_registered(db: &Db, client_id: &str, until: Timestamp, enough: Timestamp) -> Result<(), Fault> {
    let statement = sql("UPDATE applications SET expires_at = $2 WHERE client_id = $1 AND expires_at < $3");
    statement.bind(client_id).bind(until).bind(enough).run(db).await
}
