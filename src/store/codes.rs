//! The `codes` table.

use super::grants::{self, StoredGrant};
use super::{Db, Outcomes, Row, Value, Write, by_digests, sql};
use crate::model::grant::Code;
use crate::model::{Digest, Fault, Timestamp};

pub(super) fn inserting<'a>(codes: impl Iterator<Item = &'a Code>) -> Write {
    let values = |code: &Code| {
        [
            code.digest.into(),
            (&code.grant_id).into(),
            (&code.redirect_uri).into(),
            code.code_challenge.as_ref().into(),
            code.nonce.as_ref().into(),
            code.dpop_jkt.as_ref().into(),
            code.expires_at.into(),
        ]
    };
    sql("INSERT INTO codes (digest, grant_id, redirect_uri, code_challenge, nonce, dpop_jkt, expires_at)")
        .inserting(codes.map(values).collect())
}

/// A code whose grant is gone is not found. The outer joins keep a planner from starting anywhere but at the codes.
pub(super) async fn with_grants(db: &Db, digests: &[Digest]) -> Result<Outcomes<Option<(Code, StoredGrant)>>, Fault> {
    let read = |row: &Row| {
        let code = Code {
            digest: row.digest("digest")?,
            grant_id: row.get("grant_row")?,
            redirect_uri: row.get("redirect_uri")?,
            code_challenge: row.get("code_challenge")?,
            nonce: row.get("nonce")?,
            dpop_jkt: row.get("dpop_jkt")?,
            expires_at: row.get("expires_at")?,
            used: row.is_set("used_at")?,
        };
        Ok((code, grants::read(row)?))
    };
    let statement = sql(concat!(
        "SELECT c.digest, c.redirect_uri, c.code_challenge, c.nonce, c.dpop_jkt, c.expires_at, c.used_at, g.client_id, ",
        grant_columns!(),
        " FROM codes c LEFT JOIN grants g ON g.id = c.grant_id LEFT JOIN applications a ON a.client_id = g.client_id",
        grant_joins!(),
        "WHERE c.digest = ANY($1) AND COALESCE(g.id, '') <> ''"
    ));
    by_digests(db, (statement, "digest"), digests, read).await
}

/// Marks codes as used, and returns those that were not already.
pub(super) async fn spend(db: &Db, digests: &[Digest], now: Timestamp) -> Result<Vec<Digest>, Fault> {
    sql("UPDATE codes SET used_at = $2 WHERE digest = ANY($1) AND used_at IS NULL RETURNING digest")
        .bind(now)
        .for_keys(db, digests.iter().copied().map(Value::from).collect(), |row| row.digest("digest"))
        .await
}
