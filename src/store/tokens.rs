//! The `tokens` table.

use super::grants::{self, StoredGrant};
use super::{Db, Outcomes, Row, Value, Write, by_digests, in_order, sql};
use crate::model::{Digest, Fault, GrantType, Timestamp, TokenRecord};

/// The retired keys are read once for a whole batch, by the index that `kid >= ''` calls for.
macro_rules! select_tokens {
    ($($rest:tt)*) => {
        sql(concat!(
            "SELECT t.id, t.grant_id, t.grant_type, t.client_id, t.subject, t.scope, t.resource, t.kid, t.access_digest, \
             t.id_digest, t.refresh_digest, t.dpop_jkt, t.secretless, t.issued_at, t.access_expires_at, t.refresh_expires_at, \
             t.refreshed_at, t.revoked_at, \
             t.kid IN (SELECT kid FROM signing_keys WHERE kid >= '' AND retired_at IS NOT NULL) AS key_retired, ",
            grant_columns!(),
            " FROM tokens t LEFT JOIN applications a ON a.client_id = t.client_id \
             LEFT JOIN grants g ON g.id = t.grant_id",
            grant_joins!(),
            $($rest)*
        ))
    };
}

/// A record with the facts that decide whether its tokens are live.
#[derive(Clone, Debug)]
pub struct StoredToken {
    pub record: TokenRecord,
    pub key_retired: bool,
    pub application_enabled: bool,
    /// Its application's, unless that is gone.
    pub organization: Option<String>,
    /// Absent for an application's own tokens, and once the grant is gone.
    pub grant: Option<Box<StoredGrant>>,
}

fn read(row: &Row) -> Result<StoredToken, Fault> {
    Ok(StoredToken {
        record: TokenRecord {
            id: row.get("id")?,
            grant_id: row.get("grant_id")?,
            grant_type: row.parsed("grant_type", GrantType::from_name)?,
            client_id: row.get("client_id")?,
            subject: row.get("subject")?,
            scope: row.scope("scope")?,
            resource: row.resource("resource")?,
            kid: row.get("kid")?,
            access_digest: row.optional_digest("access_digest")?,
            id_digest: row.optional_digest("id_digest")?,
            refresh_digest: row.optional_digest("refresh_digest")?,
            dpop_jkt: row.get("dpop_jkt")?,
            secretless: row.get("secretless")?,
            issued_at: row.get("issued_at")?,
            access_expires_at: row.get("access_expires_at")?,
            refresh_expires_at: row.get("refresh_expires_at")?,
            refreshed_at: row.get("refreshed_at")?,
            revoked: row.is_set("revoked_at")?,
        },
        key_retired: row.get("key_retired")?,
        application_enabled: row.get::<Option<bool>>("enabled")? == Some(true),
        organization: row.get::<Option<String>>("application_organization")?,
        grant: row.get::<Option<&str>>("grant_row")?.map(|_| grants::read(row).map(Box::new)).transpose()?,
    })
}

fn values(token: &TokenRecord) -> [Value; 17] {
    [
        (&token.id).into(),
        token.grant_id.as_ref().into(),
        token.grant_type.name().into(),
        (&token.client_id).into(),
        (&token.subject).into(),
        (&token.scope).into(),
        token.resource.as_ref().into(),
        (&token.kid).into(),
        token.access_digest.into(),
        token.id_digest.into(),
        token.refresh_digest.into(),
        token.dpop_jkt.as_ref().into(),
        token.secretless.into(),
        token.issued_at.into(),
        token.access_expires_at.into(),
        token.refresh_expires_at.into(),
        token.expires_at().into(),
    ]
}

pub fn inserting<'a>(tokens: impl Iterator<Item = &'a TokenRecord>) -> Write {
    sql("INSERT INTO tokens (id, grant_id, grant_type, client_id, subject, scope, resource, kid, access_digest, id_digest, \
         refresh_digest, dpop_jkt, secretless, issued_at, access_expires_at, refresh_expires_at, expires_at)")
    .inserting(tokens.map(values).collect())
}

type Found = Outcomes<Option<StoredToken>>;

pub(super) async fn by_ids(db: &Db, ids: &[String]) -> Result<Found, Fault> {
    let keyed = |row: &Row| Ok((row.get::<String>("id")?, read(row)));
    let rows =
        select_tokens!("WHERE t.id = ANY($1)").for_keys(db, ids.iter().map(Value::from).collect(), keyed).await?;
    Ok(in_order(ids, rows))
}

pub(super) async fn by_refresh_digests(db: &Db, digests: &[Digest]) -> Result<Found, Fault> {
    by_digests(db, (select_tokens!("WHERE t.refresh_digest = ANY($1)"), "refresh_digest"), digests, read).await
}

/// Marks refresh tokens as used, and returns the ids of those that were not already.
pub(super) async fn spend_refresh(db: &Db, ids: &[&str], now: Timestamp) -> Result<Vec<String>, Fault> {
    sql("UPDATE tokens SET refreshed_at = $2 WHERE id = ANY($1) AND refreshed_at IS NULL RETURNING id")
        .bind(now)
        .for_keys(db, ids.iter().map(|id| (*id).into()).collect(), |row| row.get("id"))
        .await
}

pub async fn revoke(db: &Db, id: &str, now: Timestamp) -> Result<(), Fault> {
    sql("UPDATE tokens SET revoked_at = $2 WHERE id = $1 AND revoked_at IS NULL").bind(id).bind(now).run(db).await
}

/// Revokes the tokens that stand for the application itself.
pub async fn revoke_own(db: &Db, client_id: &str, now: Timestamp) -> Result<(), Fault> {
    sql("UPDATE tokens SET revoked_at = $2 WHERE client_id = $1 AND grant_id IS NULL AND revoked_at IS NULL AND expires_at > $2")
        .bind(client_id)
        .bind(now)
        .run(db)
        .await
}

pub async fn delete(db: &Db, id: &str) -> Result<bool, Fault> {
    sql("DELETE FROM tokens WHERE id = $1").bind(id).changes(db).await
}
