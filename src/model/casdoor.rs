//! A user in the shape that Casdoor's SDKs parse.
//!
//! Built from a list of fields, never from the stored row, so that no secret can slip in.

use serde_json::{Value, json};

use super::clock::rfc3339;
use super::profile::{FIELDS, NUMERIC_FIELDS, Permission};
use super::user::Identity;
use super::{Claims, User, claims};

/// What Casdoor's API, unlike its export, shows in place of a secret.
pub const MASK: &str = "***";

/// Whether this names the model by which subject, resource and action must each be equal.
pub fn is_default_model(model: &str) -> bool {
    matches!(model.rsplit('/').next(), Some("" | "user-model-built-in"))
}

/// A group as Casdoor names it, from its claim.
pub fn group_id(organization: &str, claim: &str) -> String {
    if claim.contains('/') { claim.to_owned() } else { format!("{organization}/{claim}") }
}

/// Fields that SDKs insist on, and that are secret or have no meaning here.
const ALWAYS_BLANK: [&str; 14] = [
    "password",
    "passwordSalt",
    "passwordType",
    "hash",
    "preHash",
    "totpSecret",
    "deletedTime",
    "registerType",
    "registerSource",
    "createdIp",
    "lastSigninTime",
    "lastSigninIp",
    "lastSigninWrongTime",
    "ldap",
];

/// Fields that hold the user's subject at the provider of that type.
const PROVIDER_FIELDS: [&str; 12] = [
    "github", "google", "qq", "wechat", "facebook", "dingtalk", "weibo", "gitee", "linkedin", "wecom", "lark", "gitlab",
];

pub fn user_object(user: &User, identities: &[Identity]) -> Claims {
    let (owner, profile) = (&user.organization, &user.profile);

    let mut object = claims(json!({
        "owner": owner,
        "name": user.name,
        "id": user.id,
        "createdTime": rfc3339(user.created_at),
        "updatedTime": rfc3339(user.updated_at),
        "email": user.email.as_deref().unwrap_or_default(),
        // Casdoor renamed this field, and each spelling has SDKs that read it.
        "emailVerified": user.email_verified,
        "email_verified": user.email_verified,
        "address": profile.get("street_address").unwrap_or_default().lines().collect::<Vec<_>>(),
        "isAdmin": user.admin,
        "isForbidden": user.disabled,
        "isDeleted": false,
        "isOnline": false,
        "isDefaultAvatar": false,
        "signinWrongTimes": 0,
        "mfaPhoneEnabled": false,
        "mfaEmailEnabled": false,
        "preferredMfaType": if user.has_totp { "app" } else { "" },
        "recoveryCodes": [],
        "managedAccounts": [],
        "properties": profile.properties,
        "groups": profile.groups.iter().map(|claim| group_id(owner, claim)).collect::<Vec<_>>(),
        "roles": profile.roles.iter().map(|role| named_object(owner, role)).collect::<Vec<_>>(),
        "permissions": profile.permissions.iter().map(|each| permission_object(owner, each)).collect::<Vec<_>>(),
    }));
    for field in FIELDS {
        let Some(key) = field.casdoor else { continue };
        let value = match profile.get(field.name) {
            text if NUMERIC_FIELDS.contains(&field.name) => {
                text.and_then(|text| text.parse::<i32>().ok()).unwrap_or(0).into()
            }
            None if field.name == "type" => "normal-user".into(),
            text => text.unwrap_or_default().into(),
        };
        object.insert(key.to_owned(), value);
    }
    for key in PROVIDER_FIELDS {
        let identity = identities.iter().find(|identity| identity.kind == key);
        object.insert(key.to_owned(), identity.map_or("", |identity| &identity.subject).into());
    }
    object.extend(ALWAYS_BLANK.map(|key| (key.to_owned(), Value::from(""))));
    object
}

/// The fields that roles and permissions share.
pub fn named_object(owner: &str, name: &str) -> Claims {
    claims(json!({
        "owner": owner, "name": name, "displayName": name, "createdTime": "", "description": "",
        "users": [], "groups": [], "roles": [], "domains": [], "isEnabled": true,
    }))
}

pub fn permission_object(owner: &str, permission: &Permission) -> Claims {
    let mut object = named_object(owner, &permission.name);
    object.extend(claims(json!({
        "resources": permission.resources,
        "actions": permission.actions,
        "effect": if permission.deny { "Deny" } else { "Allow" },
        "model": "", "adapter": "", "resourceType": "", "submitter": "", "approver": "", "approveTime": "",
        "state": "Approved",
    })));
    object
}

/// Whether a value says nothing: null, false, zero, or an empty string, list or object.
pub fn is_empty(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::Bool(flag) => !flag,
        Value::Number(number) => number.as_i64() == Some(0),
        Value::String(text) => text.is_empty(),
        Value::Array(items) => items.is_empty(),
        Value::Object(members) => members.is_empty(),
    }
}
