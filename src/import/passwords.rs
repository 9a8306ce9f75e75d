//! Casdoor's password types.

use super::export::{Organization, User};
use super::report::Issue;
use super::timestamp;
use crate::crypto::casdoor_hash::{self, Unusable};
use crate::crypto::legacy::LegacyHash;
use crate::crypto::password::LONGEST_PASSWORD;
use crate::model::casdoor::MASK;
use crate::model::{DAY, Secret, Timestamp};

pub const SET_ONE: &str = "set one with `grantd user passwd`, or configure [mail] so that they can reset it.";
const IN_LDAP: Issue = Issue("No password: it is kept in LDAP, and no server for it was imported.", SET_ONE);
const MASKED: Issue = Issue("No password: it is masked as ***.", "use the file of `casdoor -export`, not the API's.");
const EXPIRED: Issue = Issue("No password: it had expired under passwordExpireDays.", SET_ONE);
const UNKNOWN_TYPE: Issue = Issue("No password: its passwordType is missing or unknown.", SET_ONE);
const DAMAGED: Issue = Issue("No password: it does not have the form that its passwordType gives.", SET_ONE);
const TOO_COSTLY: Issue = Issue("No password: checking its hash would cost enough to stall the server.", SET_ONE);

pub enum Password {
    Plain(Secret),
    Hashed(LegacyHash),
}

pub fn read(user: &User, organization: &Organization, now: Timestamp) -> Result<Option<Password>, Issue> {
    let stored = user.password.as_str();
    match stored {
        _ if !user.ldap.is_empty() => return Err(IN_LDAP),
        "" => return Ok(None),
        MASK => return Err(MASKED),
        _ if has_expired(user, organization, now) => return Err(EXPIRED),
        _ => {}
    }
    let mut salts = vec![organization.password_salt.clone(), user.password_salt.clone()];
    salts.dedup();
    match password_type(user, organization) {
        "plain" if stored.len() <= LONGEST_PASSWORD => Ok(Some(Password::Plain(Secret::new(stored)))),
        "plain" => Err(DAMAGED),
        kind => match casdoor_hash::read(kind, stored, salts) {
            Ok(hash) => Ok(Some(Password::Hashed(hash))),
            Err(Unusable::UnknownType) => Err(UNKNOWN_TYPE),
            Err(Unusable::Damaged) => Err(DAMAGED),
            Err(Unusable::TooCostly) => Err(TOO_COSTLY),
        },
    }
}

/// Without a type, only a hash that names its scheme counts: taking one for plain text would make it the password.
fn password_type<'a>(user: &'a User, organization: &'a Organization) -> &'a str {
    let named = [("$2", "bcrypt"), ("$argon2id$", "argon2id"), ("pbkdf2_sha256$", "pbkdf2-django")];
    let evident = named.into_iter().find(|(start, _)| user.password.starts_with(start)).map_or("", |(_, name)| name);
    [&user.password_type, &organization.password_type]
        .into_iter()
        .find(|name| !name.is_empty())
        .map_or(evident, |name| name)
}

fn has_expired(user: &User, organization: &Organization, now: Timestamp) -> bool {
    let lifetime = organization.password_expire_days.saturating_mul(DAY);
    let changed = timestamp(&user.last_change_password_time).or_else(|| timestamp(&user.created_time));
    lifetime > 0 && changed.is_none_or(|changed| now - changed > lifetime)
}
