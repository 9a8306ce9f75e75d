//! Checking, judging and changing passwords.

use std::net::IpAddr;
use std::sync::Arc;

use tracing::Instrument;
use unicode_normalization::UnicodeNormalization;

use super::browser::Browser;
use super::directory::{self, Candidate};
use super::guessing::{Attempt, Standing};
use super::{FormError, ownership, signout};
use crate::crypto::legacy::LegacyHash;
use crate::crypto::password::{self, LONGEST_PASSWORD, StoredPassword, Verdict};
use crate::crypto::vault::Vault;
use crate::model::event::Event;
use crate::model::{Application, Fault, Method, Secret, User};
use crate::services::{Services, audit};
use crate::store::credentials::{self, Login};
use crate::store::{Db, users};
use crate::texts::{Phrase, phrase};

pub const SHORTEST_PASSWORD: usize = 10;

pub struct Credentials {
    pub organization: String,
    /// A name or an e-mail address.
    pub login: String,
    pub password: Secret,
    pub address: IpAddr,
    pub browser_id: Option<String>,
    /// Where they were typed, for the events.
    pub client_id: Option<String>,
}

/// The user whose password this is. The one way to check a password, for pages and the grant alike.
pub async fn check(services: &Arc<Services>, credentials: Credentials) -> Result<Option<User>, Fault> {
    // A task of its own, so that hanging up cannot keep a failure from being counted.
    let services = services.clone();
    let task = tokio::spawn(
        audit::from_origin(audit::origin(), async move { check_and_count(&services, credentials).await })
            .in_current_span(),
    );
    task.await.map_err(|error| Fault::internal("checking a password", error))?
}

/// The user who typed these into the sign-in form, which is that of `application` if there is one.
pub async fn check_form(
    services: &Arc<Services>,
    application: Option<&Application>,
    credentials: Credentials,
) -> Result<User, FormError> {
    if application.is_some_and(|application| !application.takes(&Method::Password)) {
        return Err(FormError::at("", phrase("refused-no-passwords")));
    }
    let given = |typed: &str, missing: Phrase| match typed.len() {
        0 => Err(missing),
        1..=LONGEST_PASSWORD => Ok(()),
        _ => Err(phrase("mistake-too-long")),
    };
    FormError::check([
        ("username", given(credentials.login.trim(), phrase("mistake-login-missing"))),
        ("password", given(credentials.password.expose(), phrase("mistake-password-missing"))),
    ])?;
    check(services, credentials).await?.ok_or_else(|| FormError::at("", phrase("mistake-credentials")))
}

impl Credentials {
    fn event(&self, services: &Services, name: &'static str) -> Event {
        services.event(name).within(&self.organization).at_client(self.client_id.as_deref())
    }

    fn attempt(&self, services: &Services, found: Option<&Login>) -> Attempt {
        Attempt::new(services, &self.organization, &self.login, found, self.address, self.browser_id.as_deref())
    }

    async fn admit(&self, services: &Services) -> Result<(Option<Login>, Attempt, Standing), Fault> {
        let found = credentials::by_login(&services.db, &self.organization, &self.login).await?;
        let attempt = self.attempt(services, found.as_ref());
        let standing = attempt.admit(services).await;
        if matches!(standing, Err(Fault::Throttled { .. })) {
            services.note_failure(self.event(services, "sign_in_throttled")).await;
        }
        Ok((found, attempt, standing?))
    }

    /// What was typed is not kept: people put their password in the wrong field.
    fn failure(&self, services: &Services, user: Option<&User>) -> Event {
        self.event(services, "sign_in_failed").and(user, Event::at_user)
    }
}

async fn check_and_count(services: &Services, typed: Credentials) -> Result<Option<User>, Fault> {
    // Checked before the queue to keep it short, and again at its head, where only a few
    // guesses can be under way uncounted.
    let (known, policy) = (typed.admit(services).await?.0.map(|login| login.user), services.policy());
    match Box::pin(directory::look_up(services, &policy, (&typed.organization, &typed.login), known.as_ref())).await? {
        Some(candidate) => Box::pin(check_in_directory(services, &typed, candidate)).await,
        None => check_stored(services, &typed).await,
    }
}

async fn check_stored(services: &Services, typed: &Credentials) -> Result<Option<User>, Fault> {
    let turn = services.hasher.turn().await?;
    let (found, attempt, standing) = typed.admit(services).await?;
    let stored = found.as_ref().map(|login| stored_password(&services.vault, login)).transpose()?.flatten();
    let password = typed.password.clone();
    let (verdict, turn) = turn.run(move |memory| password::verify(password.expose(), stored.as_ref(), memory)).await?;
    let (user, verdict) = match (found.map(|login| login.user), verdict?) {
        (Some(user), verdict) if verdict != Verdict::Wrong => (user, verdict),
        (user, _) => {
            attempt.failed(services, &standing).await?;
            drop(turn);
            services.note_failure(typed.failure(services, user.as_ref())).await;
            return Ok(None);
        }
    };
    drop(turn);
    attempt.succeeded(services, &standing).await?;
    if let Verdict::Outdated(hash) = verdict {
        credentials::upgrade_password(&services.db, &user.id, &hash).await?;
        let upgraded = Login { user: user.clone(), password_hash: Some(hash), sealed_legacy_password: None };
        typed.attempt(services, Some(&upgraded)).make_familiar(services).await?;
    }
    Ok(Some(user))
}

async fn check_in_directory(
    services: &Services,
    typed: &Credentials,
    mut candidate: Candidate<'_>,
) -> Result<Option<User>, Fault> {
    let turn = services.ldap.turn().await?;
    let (found, attempt, standing) = typed.admit(services).await?;
    let known = found.map(|login| login.user);
    if !candidate.has_password(&typed.password).await? {
        attempt.failed(services, &standing).await?;
        drop(turn);
        services.note_failure(typed.failure(services, known.as_ref())).await;
        // A directory refuses even the right password of someone whom it has disabled.
        if candidate.is_disabled() {
            drop(candidate.follow(services).await?);
        }
        // As long as for a name that nobody has.
        return services.hasher.hash(typed.password.clone()).await.map(|_| None);
    }
    drop(turn);
    let user = match candidate.follow(services).await? {
        Ok(user) => user,
        Err(reason) => {
            services.note_failure(typed.failure(services, None).with("reason", reason)).await;
            return Ok(None);
        }
    };
    if known.is_some_and(|known| known.id == user.id) {
        attempt.succeeded(services, &standing).await?;
    } else {
        // That attempt was at nobody's account or at another's, which must not become familiar.
        standing.forgive(services).await?;
        let own = Login { user: user.clone(), password_hash: None, sealed_legacy_password: None };
        typed.attempt(services, Some(&own)).make_familiar(services).await?;
    }
    Ok(Some(user))
}

fn stored_password(vault: &Vault, login: &Login) -> Result<Option<StoredPassword>, Fault> {
    Ok(match (&login.password_hash, &login.sealed_legacy_password) {
        (Some(hash), _) => Some(StoredPassword::Argon2(hash.clone())),
        (None, Some(sealed)) => {
            Some(StoredPassword::Legacy(vault.open_json(&["legacy password", &login.user.id], sealed)?))
        }
        (None, None) => None,
    })
}

pub fn seal_legacy(vault: &Vault, user_id: &str, hash: &LegacyHash) -> Result<Vec<u8>, Fault> {
    vault.seal_json(&["legacy password", user_id], hash)
}

/// Lets this browser sign in to the account however many guesses others have made at it.
pub async fn vouch_for_browser(services: &Services, browser: &Browser, user: &User) -> Result<(), Fault> {
    for login in user.email.iter().chain([&user.name]) {
        // An address that is also someone else's name signs in to that other account.
        let found = credentials::by_login(&services.db, &user.organization, login).await?;
        if let Some(own) = found.filter(|found| found.user.id == user.id) {
            let attempt =
                Attempt::new(services, &user.organization, login, Some(&own), browser.address, Some(&browser.id));
            attempt.vouch_for_browser(services).await?;
        }
    }
    Ok(())
}

/// Why a new password will not do: by length and guessability, never composition (NIST SP 800-63B).
pub fn weakness(password: &str, user: &User) -> Option<Phrase> {
    if password.len() > LONGEST_PASSWORD {
        return Some(phrase("mistake-most-bytes").count(LONGEST_PASSWORD));
    }
    // Judged in the form that is hashed, since that form signs in too.
    let password: String = password.nfkc().collect();
    if password.chars().count() < SHORTEST_PASSWORD {
        return Some(phrase("mistake-least-characters").count(SHORTEST_PASSWORD));
    }
    let email = user.email.as_deref().unwrap_or_default();
    let personal = [user.name.as_str(), user.display_name(), &user.organization, email];
    let words = personal.into_iter().flat_map(|text| text.split(['@', ' ']).chain([text]));
    // The estimate's cost grows quickly with length, and this much says enough.
    let start: String = password.chars().take(64).collect();
    let estimate = zxcvbn::zxcvbn(&start, &words.collect::<Vec<_>>());
    (estimate.score() < zxcvbn::Score::Three).then(|| phrase("mistake-weak-password"))
}

/// Judges a password that a person chose, and hashes it if it will do.
pub async fn accept_new(services: &Services, password: &str, user: &User) -> Result<String, FormError> {
    ownership::check_password(user)?;
    let (password, user) = (Secret::new(password), user.clone());
    let work = move |memory: &mut Vec<_>| match weakness(password.expose(), &user) {
        Some(message) => Err(FormError::at("password", message)),
        None => Ok(password::hash(password.expose(), memory)?),
    };
    services.hasher.turn().await?.run(work).await?.0
}

/// Sets a password, which ends the user's sessions and tokens.
pub async fn replace(services: &Services, transaction: &Db, user_id: &str, hash: &str) -> Result<(), FormError> {
    users::lock(transaction, user_id).await?.iter().try_for_each(ownership::check_password)?;
    credentials::set_password(transaction, user_id, hash).await?;
    Ok(signout::everywhere_within(services, transaction, user_id).await?)
}
