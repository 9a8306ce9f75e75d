//! What an import reads whole, and the `imported_users` table.

use super::{Db, Row, sql};
use crate::model::profile::Profile;
use crate::model::{Digest, Fault};

/// What an imported user could collide with.
pub struct UserKey {
    pub id: String,
    pub organization: String,
    pub name: String,
    pub email: Option<String>,
    pub disabled: bool,
    pub epoch: i64,
    pub groups: Vec<String>,
}

/// An identity's organization, provider and subject.
pub type LinkKey = (String, String, String);

pub async fn user_keys(db: &Db) -> Result<Vec<UserKey>, Fault> {
    let read = |row: &Row| {
        Ok(UserKey {
            id: row.get("id")?,
            organization: row.get("organization")?,
            name: row.get("name")?,
            email: row.get("email")?,
            disabled: row.get("disabled")?,
            epoch: row.get("epoch")?,
            groups: row.json::<Profile>("profile")?.groups,
        })
    };
    sql("SELECT id, organization, name, email, disabled, epoch, profile FROM users").all(db, read).await
}

pub async fn link_keys(db: &Db) -> Result<Vec<LinkKey>, Fault> {
    let read = |row: &Row| Ok((row.get("organization")?, row.get("provider")?, row.get("subject")?));
    sql("SELECT organization, provider, subject FROM identities").all(db, read).await
}

/// The digests of all users' ids, and the marks of all objects, that were ever imported, even those deleted since.
pub async fn imported(db: &Db) -> Result<Vec<Digest>, Fault> {
    sql("SELECT digest FROM imported_users").all(db, |row| row.digest("digest")).await
}

pub async fn remember_imported(db: &Db, ids: impl Iterator<Item = Digest>) -> Result<(), Fault> {
    sql("INSERT INTO imported_users (digest)").insert(db, ids.map(|id| [id.into()]).collect()).await
}
