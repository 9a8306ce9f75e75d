//! A person's account.

use std::borrow::Cow;

use unicode_normalization::char::is_combining_mark;

use super::access::Expiring;
use super::profile::Profile;
use super::source::{Facts, OWNED_FIELDS, Owner, Source};
use super::{Timestamp, email, text};
use crate::texts::{Phrase, phrase};

#[derive(Clone, Debug, Default)]
pub struct User {
    /// The `sub` claim. It never changes.
    pub id: String,
    pub organization: String,
    /// The login.
    pub name: String,
    pub email: Option<String>,
    pub email_verified: bool,
    pub admin: bool,
    pub manages: Option<Manages>,
    pub disabled: bool,
    /// Sessions and grants made under an earlier epoch are dead, so raising it ends them all.
    pub epoch: i64,
    pub has_password: bool,
    pub has_totp: bool,
    /// One that was made or used here.
    pub has_passkey: bool,
    /// Its groups, roles and permissions are all that the user holds, in whichever way.
    pub profile: Profile,
    /// Of these, the profile has the prohibitions only. So whoever does not ask [`Self::as_of`] errs towards less.
    pub expiring: Vec<Expiring>,
    /// Present if a directory or a SCIM client made the user.
    pub owner: Option<Box<Owner>>,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

/// What a user may run from the console.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Manages {
    Organization,
    Installation,
}

impl Manages {
    pub fn name(self) -> &'static str {
        match self {
            Self::Organization => "organization",
            Self::Installation => "installation",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        [Self::Organization, Self::Installation].into_iter().find(|reach| reach.name() == name)
    }
}

impl User {
    pub fn new(organization: &str, name: &str, now: Timestamp) -> Self {
        Self {
            id: uuid::Uuid::new_v4().to_string(),
            organization: organization.to_owned(),
            name: text::tidy(name),
            created_at: now,
            updated_at: now,
            ..Self::default()
        }
    }

    /// The user with the permissions that are in force at this time. It is for showing, never for storing.
    pub fn as_of(&self, now: Timestamp) -> Cow<'_, Self> {
        let mut user = Cow::Borrowed(self);
        for Expiring { permission, expires_at } in &self.expiring {
            let held = &mut user.to_mut().profile.permissions;
            match (permission.deny, now < *expires_at) {
                (false, true) => held.push(permission.clone()),
                (true, false) => drop(held.iter().position(|each| each == permission).map(|at| held.remove(at))),
                _ => {}
            }
        }
        user
    }

    pub fn path(&self) -> String {
        format!("{}/{}", self.organization, self.name)
    }

    pub fn display_name(&self) -> &str {
        self.profile.get("display_name").unwrap_or(&self.name)
    }

    /// Whether one factor alone must never sign the user in.
    pub fn has_second_factor(&self) -> bool {
        self.has_totp || self.has_passkey
    }

    pub fn has_email(&self, email: &str) -> bool {
        self.email.as_ref().is_some_and(|own| email::is_same_mailbox(own, email))
    }

    /// Sets the address; a blank one removes it. Another address is not yet verified.
    pub fn set_email(&mut self, email: &str) {
        let email = Some(text::tidy(email)).filter(|email| !email.is_empty());
        self.email_verified &= email.as_deref().is_some_and(|email| self.has_email(email));
        self.email = email;
    }

    /// An admin or a manager.
    pub fn is_privileged(&self) -> bool {
        self.admin || self.manages.is_some()
    }

    /// An operator's word, which outlasts whatever the user's source says later.
    pub fn set_disabled(&mut self, disabled: bool) {
        self.disabled = disabled;
        self.owner.iter_mut().for_each(|owner| owner.held = disabled);
    }

    pub fn source(&self) -> Option<&Source> {
        self.owner.as_ref().map(|owner| &owner.source)
    }

    /// The name of the directory that has their password.
    pub fn directory(&self) -> Option<&str> {
        match self.source()? {
            Source::Directory(name) => Some(name),
            _ => None,
        }
    }

    /// What their source would say if nothing had changed there.
    pub fn facts(&self) -> Facts {
        Facts {
            key: self.owner.as_ref().and_then(|owner| owner.key.clone()),
            name: self.name.clone(),
            email: self.email.clone(),
            vouched: false,
            fields: OWNED_FIELDS.map(|field| self.profile.get(field).unwrap_or_default().to_owned()),
            active: self.owner.as_ref().is_none_or(|owner| !owner.inactive),
        }
    }

    pub fn agrees_with(&self, facts: &Facts) -> bool {
        let lacks_proof = facts.vouched && self.email.is_some() && !self.email_verified;
        // A replica of the first release enables whom it likes.
        let is_wrongly_enabled = !facts.active && !self.disabled;
        !lacks_proof && !is_wrongly_enabled && Facts { vouched: facts.vouched, ..self.facts() } == *facts
    }

    pub fn take_facts(&mut self, source: &Source, facts: &Facts) {
        // An import, or a replica of the first release, disables without saying who did.
        let held = self.owner.as_ref().is_some_and(|owner| owner.held || (self.disabled && !owner.inactive));
        let owner = Owner { source: source.clone(), key: facts.key.clone(), inactive: !facts.active, held };
        (self.owner, self.disabled) = (Some(Box::new(owner)), held || !facts.active);
        self.name.clone_from(&facts.name);
        self.set_email(facts.email.as_deref().unwrap_or_default());
        self.email_verified |= facts.vouched && self.email.is_some();
        OWNED_FIELDS.iter().zip(&facts.fields).for_each(|(field, value)| self.profile.set(field, value));
    }
}

/// A user's account at an upstream provider.
#[derive(Clone, Debug)]
pub struct Identity {
    pub user_id: String,
    pub organization: String,
    pub provider: String,
    /// The provider's type, such as `github`: the field of a Casdoor user that holds the subject.
    pub kind: String,
    pub subject: String,
    pub sealed_token: Option<Vec<u8>>,
    pub updated_at: Timestamp,
}

/// Checks a login that an operator gives.
pub fn check_name(name: &str) -> Result<(), Phrase> {
    let name = name.trim();
    if name.is_empty() {
        Err(phrase("mistake-username-missing"))
    } else if name.chars().count() > 100 {
        Err(phrase("mistake-most-characters").count(100))
    } else if text::fold(name).contains('/') || name.chars().any(text::is_deceptive) {
        Err(phrase("mistake-username-slash"))
    } else {
        Ok(())
    }
}

/// Checks a login that a stranger picks. It must not pass for someone's e-mail address.
pub fn check_chosen_name(name: &str) -> Result<(), Phrase> {
    check_name(name)?;
    let folded = text::fold(name);
    if folded.starts_with(char::is_alphanumeric) && folded.chars().all(is_name_character) {
        Ok(())
    } else {
        Err(phrase("mistake-username-characters"))
    }
}

pub fn is_name_character(c: char) -> bool {
    let is_blank = matches!(c, '\u{34f}' | '\u{115f}' | '\u{1160}' | '\u{17b4}' | '\u{17b5}' | '\u{3164}' | '\u{ffa0}');
    let is_variation_selector =
        matches!(c, '\u{180b}'..='\u{180f}' | '\u{fe00}'..='\u{fe0f}' | '\u{e0100}'..='\u{e01ef}');
    let is_written = c.is_alphanumeric() || is_combining_mark(c) || matches!(c, '.' | '-' | '_');
    is_written && !is_blank && !is_variation_selector
}

pub fn check_email(email: &str) -> Result<(), Phrase> {
    let email = email.trim();
    let is_plain = !email.chars().any(|c| c.is_whitespace() || c == '"' || text::is_deceptive(c));
    if is_plain && email.len() <= email::LONGEST && email::for_delivery(email).is_some() {
        Ok(())
    } else {
        Err(phrase("mistake-email"))
    }
}

/// Checks an address that a stranger or a provider gives. It must not take the place of another
/// mailbox, as `ſam@example.com` would that of `sam@example.com`.
pub fn check_claimed_email(email: &str) -> Result<(), Phrase> {
    check_email(email)?;
    if text::fold(email) == text::tidy(&email.to_lowercase()) && !email::has_disguised_domain(email) {
        Ok(())
    } else {
        Err(phrase("mistake-email-disguised"))
    }
}

pub const LONGEST_LABEL: usize = 100;

/// Checks a short text that others will see, such as a display name.
pub fn check_label(label: &str) -> Result<(), Phrase> {
    if label.chars().count() > LONGEST_LABEL {
        Err(phrase("mistake-most-characters").count(LONGEST_LABEL))
    } else if label.trim().chars().any(text::is_deceptive) {
        Err(phrase("mistake-invisible"))
    } else {
        Ok(())
    }
}
