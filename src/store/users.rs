//! The `users` table, less its secrets.

use std::collections::HashMap;

use super::{Db, Row, Value, addresses, json, sql};
use crate::model::source::{Owner, Source};
use crate::model::user::Manages;
use crate::model::{Fault, Timestamp, User, text};

macro_rules! user_columns {
    () => {
        "u.id AS user_id, u.organization, u.name, u.email, u.email_verified, u.admin, u.manages, u.disabled, u.epoch, \
         u.profile, u.expiring, u.source, u.source_key, u.source_inactive, u.source_held, \
         u.password_hash IS NOT NULL OR u.sealed_legacy_password IS NOT NULL AS has_password, \
         COALESCE(length(u.sealed_totp_secret), 0) > 0 AS has_totp, u.has_passkey, \
         u.created_at AS user_created_at, u.updated_at"
    };
}

macro_rules! select_users {
    ($rest:literal) => {
        sql(concat!("SELECT ", user_columns!(), " FROM users u ", $rest))
    };
}

pub(super) fn read(row: &Row) -> Result<User, Fault> {
    Ok(User {
        id: row.get("user_id")?,
        organization: row.get("organization")?,
        name: row.get("name")?,
        email: row.get("email")?,
        email_verified: row.get("email_verified")?,
        admin: row.get("admin")?,
        manages: row.get::<Option<&str>>("manages")?.and_then(Manages::from_name),
        disabled: row.get("disabled")?,
        epoch: row.get("epoch")?,
        has_password: row.get("has_password")?,
        has_totp: row.get("has_totp")?,
        has_passkey: row.get("has_passkey")?,
        profile: row.json("profile")?,
        expiring: row.get::<Option<&str>>("expiring")?.map(|_| row.json("expiring")).transpose()?.unwrap_or_default(),
        owner: row.get::<Option<&str>>("source")?.map(|_| read_owner(row)).transpose()?,
        created_at: row.get("user_created_at")?,
        updated_at: row.get("updated_at")?,
    })
}

fn read_owner(row: &Row) -> Result<Box<Owner>, Fault> {
    Ok(Box::new(Owner {
        source: row.parsed("source", Source::from_id)?,
        key: row.get("source_key")?,
        inactive: row.get("source_inactive")?,
        held: row.get("source_held")?,
    }))
}

/// `source`, `source_key`, `source_inactive` and `source_held`.
fn owner_values(user: &User) -> [Value; 4] {
    let owner = user.owner.as_deref();
    [
        user.source().map(Source::id).into(),
        owner.and_then(|owner| owner.key.as_ref()).into(),
        owner.is_some_and(|owner| owner.inactive).into(),
        owner.is_some_and(|owner| owner.held).into(),
    ]
}

fn expiring(user: &User) -> Result<Value, Fault> {
    if user.expiring.is_empty() { Ok(None::<&str>.into()) } else { json(&user.expiring) }
}

pub struct NewUser {
    pub user: User,
    pub password_hash: Option<String>,
    pub sealed_legacy_password: Option<Vec<u8>>,
    pub sealed_totp_secret: Option<Vec<u8>>,
}

impl NewUser {
    pub fn new(mut user: User, password_hash: Option<String>) -> Self {
        user.has_password = password_hash.is_some();
        Self { user, password_hash, sealed_legacy_password: None, sealed_totp_secret: None }
    }

    fn values(&self) -> Result<[Value; 22], Fault> {
        let user = &self.user;
        let [source, key, inactive, held] = owner_values(user);
        Ok([
            (&user.id).into(),
            (&user.organization).into(),
            (&user.name).into(),
            text::fold(&user.name).into(),
            user.email.as_ref().into(),
            user.email.as_deref().map(text::fold).into(),
            user.email_verified.into(),
            user.admin.into(),
            user.disabled.into(),
            user.epoch.into(),
            self.password_hash.as_ref().into(),
            self.sealed_legacy_password.as_deref().into(),
            self.sealed_totp_secret.as_deref().into(),
            json(&user.profile)?,
            user.created_at.into(),
            user.updated_at.into(),
            user.manages.map(Manages::name).into(),
            expiring(user)?,
            source,
            key,
            inactive,
            held,
        ])
    }
}

/// Fails with [`Fault::Conflict`] if an id, name or address is taken. Use a transaction if others may be writing.
pub async fn insert(db: &Db, users: &[NewUser]) -> Result<(), Fault> {
    addresses::claim(db, &users.iter().map(|new| &new.user).collect::<Vec<_>>()).await?;
    let rows = users.iter().map(NewUser::values).collect::<Result<_, _>>()?;
    sql(
        "INSERT INTO users (id, organization, name, folded_name, email, folded_email, email_verified, admin, disabled, \
         epoch, password_hash, sealed_legacy_password, sealed_totp_secret, profile, created_at, updated_at, \
         manages, expiring, source, source_key, source_inactive, source_held)",
    )
    .insert(db, rows)
    .await
}

pub async fn by_id(db: &Db, id: &str) -> Result<Option<User>, Fault> {
    select_users!("WHERE u.id = $1").bind(id).optional(db, read).await
}

pub async fn by_ids(db: &Db, ids: &[String]) -> Result<Vec<User>, Fault> {
    select_users!("WHERE u.id = ANY($1)").for_keys(db, ids.iter().map(Value::from).collect(), read).await
}

/// Returns their logins by id. Lock users before you write their memberships, as whoever changes or deletes a user does.
pub async fn lock_many(transaction: &Db, ids: Vec<&String>) -> Result<HashMap<String, String>, Fault> {
    let statement = sql("SELECT id, name FROM users WHERE id = ANY($1)").locking(transaction);
    let read = |row: &Row| Ok((row.get("id")?, row.get("name")?));
    Ok(statement.for_keys(transaction, ids.into_iter().map(Value::from).collect(), read).await?.into_iter().collect())
}

pub async fn by_name(db: &Db, organization: &str, name: &str) -> Result<Option<User>, Fault> {
    let statement = select_users!("WHERE u.organization = $1 AND u.folded_name = $2");
    statement.bind(organization).bind(text::fold(name)).optional(db, read).await
}

pub async fn by_email(db: &Db, organization: &str, email: &str) -> Result<Option<User>, Fault> {
    let spelling = addresses::stored_spelling(db, organization, email).await?;
    let statement = select_users!("WHERE u.organization = $1 AND u.folded_email = $2");
    statement.bind(organization).bind(spelling).optional(db, read).await
}

/// A page of users in the order of their organization and name, starting after the given one.
pub async fn page(db: &Db, after: Option<&User>, size: u32) -> Result<Vec<User>, Fault> {
    select_users!("WHERE (u.organization, u.folded_name) > ($1, $2) ORDER BY u.organization, u.folded_name LIMIT $3")
        .bind(after.map_or("", |user| &user.organization))
        .bind(after.map(|user| text::fold(&user.name)).unwrap_or_default())
        .bind(size)
        .all(db, read)
        .await
}

/// Reads a user and keeps others from changing it until the transaction ends.
pub async fn lock(transaction: &Db, id: &str) -> Result<Option<User>, Fault> {
    select_users!("WHERE u.id = $1").locking(transaction).bind(id).optional(transaction, read).await
}

pub async fn lock_all(transaction: &Db, ids: &[String]) -> Result<Vec<User>, Fault> {
    let statement = select_users!("WHERE u.id = ANY($1)").locking(transaction);
    statement.for_keys(transaction, ids.iter().map(Value::from).collect(), read).await
}

/// Writes back what users from [`lock_all`] hold.
pub async fn update_holdings(transaction: &Db, users: &[User], now: Timestamp) -> Result<(), Fault> {
    let values = |user: &User| Ok([(&user.id).into(), json(&user.profile)?, expiring(user)?, now.into()]);
    sql("UPDATE users SET profile = v.c2, expiring = v.c3, updated_at = v.c4 FROM ROWS WHERE users.id = v.key")
        .with_rows(users.iter().map(values).collect::<Result<_, Fault>>()?)
        .run(transaction)
        .await
}

/// Writes back a user from [`lock`].
pub async fn update(transaction: &Db, user: &User, now: Timestamp) -> Result<(), Fault> {
    addresses::keep_or_claim(transaction, user).await?;
    let [source, key, inactive, held] = owner_values(user);
    sql(
        "UPDATE users SET email = $2, folded_email = $3, email_verified = $4, admin = $5, disabled = $6, profile = $7, \
         updated_at = $8, manages = $9, expiring = $10, source = $11, source_key = $12, source_inactive = $13, \
         source_held = $14 WHERE id = $1",
    )
    .bind(&user.id)
    .bind(user.email.as_ref())
    .bind(user.email.as_deref().map(text::fold))
    .bind(user.email_verified)
    .bind(user.admin)
    .bind(user.disabled)
    .bind(json(&user.profile)?)
    .bind(now)
    .bind(user.manages.map(Manages::name))
    .bind(expiring(user)?)
    .bind(source)
    .bind(key)
    .bind(inactive)
    .bind(held)
    .run(transaction)
    .await
}

/// Gives a user from [`lock`] another login.
pub async fn rename(transaction: &Db, id: &str, name: &str) -> Result<(), Fault> {
    let statement = sql("UPDATE users SET name = $2, folded_name = $3 WHERE id = $1");
    statement.bind(id).bind(name).bind(text::fold(name)).run(transaction).await?;
    sql("UPDATE memberships SET folded_name = $2 WHERE user_id = $1")
        .bind(id)
        .bind(text::fold(name))
        .run(transaction)
        .await
}

/// Ends every session and grant, even one that is being made at this moment.
pub async fn raise_epoch(db: &Db, id: &str) -> Result<(), Fault> {
    sql("UPDATE users SET epoch = epoch + 1 WHERE id = $1").bind(id).run(db).await
}

pub async fn delete(db: &Db, id: &str) -> Result<(), Fault> {
    sql("DELETE FROM users WHERE id = $1").bind(id).run(db).await
}
