//! What Casdoor's `-export` writes, as far as it is used.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

use crate::model::{Claims, Timestamp, casdoor};

#[derive(Default)]
pub struct Export {
    pub organizations: Vec<Organization>,
    pub applications: Vec<Application>,
    pub users: Vec<User>,
    pub providers: Vec<Provider>,
    pub certs: Vec<Cert>,
    pub groups: Vec<Rule>,
    pub roles: Vec<Rule>,
    pub permissions: Vec<Rule>,
    pub tokens: Vec<Token>,
    pub links: Vec<Link>,
    pub ldaps: Vec<Ldap>,
    /// The other sections, with the number of entries in each.
    pub others: BTreeMap<String, usize>,
}

/// The fields of an entry that have a value and no member of their own.
#[derive(Clone, Default, Deserialize)]
#[serde(from = "Claims")]
pub struct Rest(pub Claims);

impl From<Claims> for Rest {
    fn from(mut fields: Claims) -> Self {
        fields.retain(|_, value| !casdoor::is_empty(value));
        Self(fields)
    }
}

impl Rest {
    pub fn take(&mut self, field: &str) -> Option<String> {
        self.0.remove(field).map(into_text)
    }
}

pub fn into_text(value: Value) -> String {
    match value {
        Value::String(text) => text,
        other => other.to_string(),
    }
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Organization {
    pub name: String,
    pub password_type: String,
    pub password_salt: String,
    pub password_expire_days: i64,
    pub master_password: String,
    pub has_privilege_consent: bool,
    pub disable_signin: bool,
    pub ip_whitelist: String,
    pub mfa_items: Vec<Item>,
    pub account_items: Vec<Item>,
    #[serde(flatten)]
    pub rest: Rest,
}

/// An entry of one of the lists of settings: a scope, a provider, a sign-up field, a second factor and so on.
#[derive(Clone, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Item {
    pub name: String,
    pub rule: String,
    pub modify_rule: String,
    pub regex: String,
    pub required: bool,
    pub can_sign_in: Option<bool>,
    pub can_sign_up: Option<bool>,
    #[serde(flatten)]
    pub rest: Rest,
}

pub fn requires_second_factor(items: &[Item]) -> bool {
    items.iter().any(|item| item.rule == "Required")
}

#[derive(Clone, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Application {
    pub name: String,
    pub display_name: String,
    pub logo: String,
    pub homepage_url: String,
    pub organization: String,
    pub client_id: String,
    pub client_secret: String,
    pub cert: String,
    pub redirect_uris: Vec<String>,
    pub backchannel_logout_uri: String,
    pub grant_types: Vec<String>,
    pub scopes: Vec<Item>,
    /// Those that a user has to consent to.
    pub custom_scopes: Vec<CustomScope>,
    pub token_format: String,
    pub token_signing_method: String,
    pub token_fields: Vec<String>,
    pub token_attributes: Vec<Attribute>,
    pub expire_in_hours: f64,
    pub refresh_expire_in_hours: f64,
    pub providers: Vec<Item>,
    pub signin_methods: Vec<Item>,
    pub signup_items: Vec<Item>,
    pub invitation_codes: Vec<String>,
    pub enable_password: Option<bool>,
    pub enable_sign_up: bool,
    pub disable_self_signup: bool,
    pub disable_signin: bool,
    pub ip_whitelist: String,
    pub tags: Vec<String>,
    pub is_shared: bool,
    pub saml_reply_url: String,
    #[serde(flatten)]
    pub rest: Rest,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub struct CustomScope {
    pub scope: String,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub struct Attribute {
    pub name: String,
    pub category: String,
    pub value: String,
    #[serde(rename = "type")]
    pub kind: String,
}

/// The profile and the upstream subjects are in `rest`.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct User {
    pub owner: String,
    pub name: String,
    pub id: String,
    pub created_time: String,
    pub updated_time: String,
    pub email: String,
    pub email_verified: bool,
    #[serde(rename = "email_verified")]
    pub email_verified_since_2026: bool,
    pub address: Vec<String>,
    #[serde(rename = "type")]
    pub kind: String,
    pub tag: String,
    pub groups: Vec<String>,
    pub properties: Claims,
    pub password: String,
    pub password_type: String,
    pub password_salt: String,
    pub last_change_password_time: String,
    pub need_update_password: bool,
    pub ldap: String,
    pub is_admin: bool,
    pub is_forbidden: bool,
    pub is_deleted: bool,
    pub ip_whitelist: String,
    pub preferred_mfa_type: String,
    pub totp_secret: String,
    pub recovery_codes: Vec<String>,
    pub mfa_items: Vec<Item>,
    pub mfa_phone_enabled: bool,
    pub mfa_email_enabled: bool,
    pub mfa_radius_enabled: bool,
    pub mfa_push_enabled: bool,
    pub original_token: String,
    #[serde(flatten)]
    pub rest: Rest,
}

impl User {
    /// How roles and permissions refer to the user.
    pub fn path(&self) -> String {
        format!("{}/{}", self.owner, self.name)
    }
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Provider {
    pub name: String,
    pub display_name: String,
    pub category: String,
    #[serde(rename = "type")]
    pub kind: String,
    pub client_id: String,
    pub client_secret: String,
    pub scopes: String,
    pub custom_auth_url: String,
    pub custom_token_url: String,
    pub custom_user_info_url: String,
    pub user_mapping: BTreeMap<String, String>,
    pub email_regex: String,
    #[serde(flatten)]
    pub rest: Rest,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Cert {
    pub owner: String,
    pub name: String,
    #[serde(rename = "type")]
    pub kind: String,
    pub crypto_algorithm: String,
    pub certificate: String,
    pub private_key: String,
    #[serde(flatten)]
    pub rest: Rest,
}

/// A group, a role or a permission.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Rule {
    pub owner: String,
    pub name: String,
    pub display_name: String,
    pub description: String,
    pub created_time: String,
    pub parent_id: String,
    pub users: Vec<String>,
    pub groups: Vec<String>,
    pub roles: Vec<String>,
    pub domains: Vec<String>,
    pub is_enabled: Option<bool>,
    pub state: String,
    pub expire_time: String,
    pub model: String,
    pub resource_type: String,
    pub resources: Vec<String>,
    pub actions: Vec<String>,
    pub effect: String,
    #[serde(flatten)]
    pub rest: Rest,
}

/// Whether a permission counts, and for how long.
#[derive(Clone, Copy, PartialEq)]
pub enum Force {
    /// Disabled, pending or rejected.
    Off,
    /// Its `state` is blank, as the API leaves it. Casdoor counts only `Approved`.
    Unreviewed,
    Expired,
    /// Its `expireTime` is still to come, or cannot be read.
    Expiring,
    Lasting,
}

impl Rule {
    pub fn path(&self) -> String {
        format!("{}/{}", self.owner, self.name)
    }

    pub fn is_enabled(&self) -> bool {
        self.is_enabled != Some(false)
    }

    pub fn force(&self, now: Timestamp) -> Force {
        match self.state.as_str() {
            _ if !self.is_enabled() => Force::Off,
            "" => Force::Unreviewed,
            "Approved" if self.expire_time.is_empty() => Force::Lasting,
            "Approved" if self.end().is_some_and(|end| end < now) => Force::Expired,
            "Approved" => Force::Expiring,
            _ => Force::Off,
        }
    }

    pub fn end(&self) -> Option<Timestamp> {
        super::timestamp(&self.expire_time)
    }

    pub fn denies(&self) -> bool {
        !self.effect.is_empty() && !self.effect.eq_ignore_ascii_case("Allow")
    }
}

/// Read only to learn which scopes an application asks for.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Token {
    pub application: String,
    pub scope: String,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Link {
    pub owner: String,
    pub user_name: String,
    pub provider_name: String,
    pub provider_id: String,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Ldap {
    pub id: String,
    pub owner: String,
    pub server_name: String,
    pub host: String,
    pub port: i64,
    pub enable_ssl: bool,
    pub username: String,
    pub password: String,
    pub base_dn: String,
    pub filter: String,
    /// In minutes.
    pub auto_sync: i64,
    #[serde(flatten)]
    pub rest: Rest,
}
