//! The code flow, with this server as the client too.
//!
//! The PKCE verifier is derived from a cookie on the guarded origin, so a code works only in the browser that set
//! out for it. Nobody can sign another browser in as themselves, or use a code that they saw.

use std::net::IpAddr;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use super::cookie::{self, Cookie};
use super::guarded::{Guarded, as_target};
use crate::accounts::pending::{Slot, WhenFull};
use crate::crypto;
use crate::model::application::GUARD_SCOPES;
use crate::model::{DAY, Digest, Fault, HOUR, Scope, routes};
use crate::oauth::{Code, Error, Params, Place, liveness};
use crate::services::Services;
use crate::store::issuance::{Issuance, SingleUse};
use crate::texts::phrase;

const VERIFIER: &str = "forward-auth verifier";
/// A longer target would make the callback's URL too long for a proxy, so it waits in the database instead.
const LONGEST_IN_STATE: usize = 2048;
const LONGEST_TARGET: usize = 16 * 1024;
/// Begins the state of a target that waits there. It is not in base64's alphabet.
const STORED: char = '.';

pub struct Redirect {
    pub location: String,
    /// Only one, as nginx passes on no more.
    pub cookie: Option<Cookie>,
}

fn slot(state: &str, nonce: &str) -> Slot {
    Slot::new("guarded page", state, nonce)
}

fn challenge(verifier: Digest) -> String {
    crypto::s256(&crypto::base64url(verifier.0))
}

/// Sends the browser to sign in. It keeps the `nonce` that it has, so that several tabs can be under way.
pub async fn begin(
    services: &Services,
    guarded: &Guarded,
    nonce: Option<&str>,
    address: IpAddr,
) -> Result<Redirect, Error> {
    let Guarded { application, origin, target } = guarded;
    Code::InvalidRequest.unless(target.len() <= LONGEST_TARGET, "Keep the URL within 16 KiB, or sign in first.")?;
    let nonce =
        nonce.filter(|own| crypto::is_256_bits(own)).map_or_else(crypto::random_token, |own| Ok(own.to_owned()))?;
    let state = if target.len() <= LONGEST_IN_STATE {
        crypto::base64url(target)
    } else {
        let state = format!("{STORED}{}", crypto::random_token()?);
        slot(&state, &nonce).create(services, target, address, 2 * HOUR, WhenFull::EvictOldest).await?;
        state
    };
    let query = form_urlencoded::Serializer::new(String::new())
        .append_pair("client_id", &application.client_id)
        .append_pair("response_type", "code")
        .append_pair("redirect_uri", &guarded.callback())
        .append_pair("scope", &Scope::from_iter(GUARD_SCOPES).within(&application.scopes).to_string())
        .append_pair("code_challenge", &challenge(services.vault.tag(&[VERIFIER, origin, &nonce, &state])))
        .append_pair("code_challenge_method", "S256")
        .append_pair("state", &state)
        .finish();
    Ok(Redirect {
        location: format!("{}?{query}", services.issuer().url(routes::AUTHORIZE)),
        cookie: Some(Cookie { name: cookie::nonce_name(origin), value: nonce, ttl: DAY }),
    })
}

/// Sends the browser from the callback to its page. With a code that is spent, late or another browser's, it gets
/// no cookie, and so begins again there unless it has one.
pub async fn finish(services: &Services, guarded: &Guarded, nonce: Option<&str>) -> Result<Redirect, Error> {
    let origin = &guarded.origin;
    // Beginning again would go round in a circle.
    let nonce = nonce.ok_or_else(|| {
        Code::AccessDenied.saying(phrase("error-other-browser").with("address", format!("{origin}/")))
    })?;
    let mut params = Params::default();
    params.add_form(guarded.path_and_query().1.as_bytes(), Place::Query)?;
    let state = params.text("state");
    let target = if state.starts_with(STORED) {
        slot(state, nonce).read(services).await?
    } else {
        URL_SAFE_NO_PAD.decode(state).ok().and_then(|target| as_target(&target))
    };
    let verifiers = services.vault.tags(&[VERIFIER, origin, nonce, state]);
    let cookie = redeem(services, guarded, params.text("code"), &verifiers).await?;
    Ok(Redirect { location: format!("{origin}{}", target.as_deref().unwrap_or("/")), cookie })
}

/// The code may be for another application that guards the origin, since they all share its callback.
async fn redeem(
    services: &Services,
    guarded: &Guarded,
    code: &str,
    verifiers: &[Digest],
) -> Result<Option<Cookie>, Fault> {
    let now = services.now();
    let code = services.batched.code.submit(Digest::of(code)).await?.filter(|(code, _)| {
        let is_this_browsers = verifiers.iter().any(|each| code.code_challenge == Some(challenge(*each)));
        is_this_browsers && code.redirect_uri == guarded.callback() && now < code.expires_at
    });
    let Some((code, stored)) = code else { return Ok(None) };
    let application = services.catalog().by_client_id(&stored.grant.client_id);
    let (Some(application), Some(session_end)) = (application, stored.session_expires_at) else { return Ok(None) };
    let Some(live) = liveness::grant(services, stored).await? else { return Ok(None) };

    let ttl = application.refresh_token_ttl.min(session_end - now);
    let (cookie, token) = cookie::mint(&guarded.origin, &live.grant, now, ttl)?;
    let spend = Some(SingleUse::Code(code.digest));
    let issuance = Issuance { spend, new_grant: None, code: None, token: Some(token), event: None };
    Ok(services.batched.issue(issuance).await?.then_some(cookie))
}
