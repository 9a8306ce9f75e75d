//! The token endpoint. The dispatcher owns every shared step; a grant only proves who the subject is.

mod authorization_code;
mod client_credentials;
mod device_code;
mod jwt_bearer;
mod password;
mod refresh_token;
mod token_exchange;

use std::sync::Arc;

use serde::Serialize;

use super::client::{self, Client};
use super::issuer::{self, Channel, Order};
use super::liveness::{self, LiveGrant};
use super::{Code, Error, Request, dpop, registration};
use crate::crypto;
use crate::model::{Application, Grant, GrantType, Method, Resource, Scope, Seconds, User};
use crate::services::Services;
use crate::store::grants::{self, StoredGrant};
use crate::store::issuance::{Issuance, SingleUse};

/// RFC 6749 section 5.1
#[derive(Serialize)]
pub struct TokenResponse {
    access_token: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    id_token: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    refresh_token: Option<String>,
    token_type: &'static str,
    expires_in: Seconds,
    scope: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    issued_token_type: Option<&'static str>,
}

/// What a grant is given to work with.
struct Call<'a> {
    services: &'a Arc<Services>,
    application: &'a Application,
    request: &'a Request,
}

/// What a grant found out.
struct Proof {
    subject: Subject,
    scope: Scope,
    resource: Option<Resource>,
    nonce: Option<String>,
    spend: Option<SingleUse>,
    /// The refresh token to answer with, where it must be a particular one.
    successor: Option<Successor>,
    /// For a chain that began earlier: whether it began without the client's credentials.
    secretless: Option<bool>,
    /// The keys that what was presented is bound to.
    bound_to: Vec<String>,
}

enum Subject {
    Application,
    /// A grant that is to be stored with its first tokens.
    New(Box<LiveGrant>),
    Existing(Box<StoredGrant>),
    /// Something single-use came again, so one of those who presented it stole it.
    Replayed(Box<StoredGrant>),
}

enum Successor {
    New(String),
    /// Stored by an earlier answer that was lost.
    Repeated(String),
}

impl Proof {
    fn new(subject: Subject, scope: Scope, resource: Option<Resource>) -> Self {
        Self {
            subject,
            scope,
            resource,
            nonce: None,
            spend: None,
            successor: None,
            secretless: None,
            bound_to: Vec::new(),
        }
    }

    fn of_new_grant(grant: Grant, user: User, parent: Option<&LiveGrant>) -> Self {
        let ceiling = parent.map(|parent| liveness::ceiling_under(&parent.grant, parent.ceiling));
        let (scope, resource) = (grant.terms.scope.clone(), grant.terms.resource.clone());
        let ancestors = parent.map_or(0, |parent| parent.ancestors + 1);
        Self::new(Subject::New(Box::new(LiveGrant { grant, user, ceiling, ancestors })), scope, resource)
    }

    fn of_stored_grant(stored: StoredGrant, replayed: bool) -> Self {
        let (scope, resource) = (stored.grant.terms.scope.clone(), stored.grant.terms.resource.clone());
        let subject = if replayed { Subject::Replayed(Box::new(stored)) } else { Subject::Existing(Box::new(stored)) };
        Self::new(subject, scope, resource)
    }
}

/// Answers a token request. `only` is the grant type that the route implies.
pub async fn dispatch(
    services: &Arc<Services>,
    request: &Request,
    only: Option<GrantType>,
) -> Result<TokenResponse, Error> {
    let grant_type = requested_grant_type(request, only)?;
    let client = match grant_type {
        GrantType::JwtBearer => Box::pin(client::authenticate_by_grant(services, request)).await?,
        _ => client::identify(services, request).await?,
    };
    let pkce_could_do = match grant_type {
        GrantType::AuthorizationCode => request.params.get("code_verifier").is_some(),
        other => other == GrantType::RefreshToken,
    };
    if !(pkce_could_do && client.may_rely_on_pkce()) {
        client.require_credentials()?;
    }
    client::require_grant_type(&client.application, grant_type)?;
    let possession = dpop::check(services, request, None)?;
    let (dpop_jkt, mut unspent) = (possession.as_ref().map(|proof| proof.thumbprint.as_str()), possession.as_ref());

    let call = Call { services, application: &client.application, request };
    // Whoever loses a race for something single-use looks again, and then sees it as spent.
    for _ in 0..2 {
        let proof = prove(&call, grant_type).await?;
        check_holder(&client, &proof, dpop_jkt)?;
        if let Some(possession) = unspent.take() {
            possession.spend(services).await?;
        }
        if let Some(response) = issue(services, &client, grant_type, proof, dpop_jkt).await? {
            return Ok(response);
        }
    }
    Err(Code::InvalidGrant.because("This was already used."))
}

fn requested_grant_type(request: &Request, only: Option<GrantType>) -> Result<GrantType, Error> {
    let name = match only {
        Some(implied) => request.params.get("grant_type").unwrap_or(implied.name()),
        None => request.params.require("grant_type")?,
    };
    let offered = || {
        GrantType::ALL.into_iter().filter(|each| *each != GrantType::Implicit && only.is_none_or(|only| only == *each))
    };
    offered().find(|each| each.name() == name).ok_or_else(|| {
        let names: Vec<&str> = offered().map(GrantType::name).collect();
        Code::UnsupportedGrantType.because(format!("Use one of these as grant_type: {}", names.join(", ")))
    })
}

async fn prove(call: &Call<'_>, grant_type: GrantType) -> Result<Proof, Error> {
    match grant_type {
        GrantType::AuthorizationCode => Box::pin(authorization_code::prove(call)).await,
        GrantType::RefreshToken => Box::pin(refresh_token::prove(call)).await,
        GrantType::Password => Box::pin(password::prove(call)).await,
        GrantType::ClientCredentials => client_credentials::prove(call),
        GrantType::DeviceCode => Box::pin(device_code::prove(call)).await,
        GrantType::TokenExchange => Box::pin(token_exchange::prove(call)).await,
        GrantType::JwtBearer => Box::pin(jwt_bearer::prove(call)).await,
        GrantType::Implicit => {
            Err(Code::UnsupportedGrantType.because("The implicit grant starts at the authorization endpoint."))
        }
    }
}

/// Whether the caller is who the code or token was given to. It comes before acting on a
/// replay, so that a stranger who finds a spent one cannot sign its user out.
fn check_holder(client: &Client, proof: &Proof, dpop_jkt: Option<&str>) -> Result<(), Error> {
    if proof.secretless == Some(false) {
        client.require_credentials()?;
    }
    match dpop_jkt {
        _ if proof.bound_to.iter().all(|key| Some(key.as_str()) == dpop_jkt) => Ok(()),
        None => {
            Err(Code::InvalidDpopProof.because("What was presented is bound to a key. Send a DPoP proof made with it."))
        }
        Some(_) => {
            Err(Code::InvalidGrant.because("What was presented is bound to another key than that of the DPoP proof."))
        }
    }
}

/// Makes and stores the tokens. `None` if another request spent the same thing first.
async fn issue(
    services: &Services,
    client: &Client,
    grant_type: GrantType,
    proof: Proof,
    dpop_jkt: Option<&str>,
) -> Result<Option<TokenResponse>, Error> {
    let application = &*client.application;
    let is_new = matches!(proof.subject, Subject::New(_));
    let approval = live_approval(services, application, proof.subject).await?;
    // An application that can speak for the user again needs nothing that lasts.
    let may_last = approval.as_ref().is_some_and(|live| live.grant.terms.authentication.method != Method::Assertion);
    let (refresh_token, is_stored_already) = match proof.successor {
        Some(Successor::New(token)) => (Some(token), false),
        Some(Successor::Repeated(token)) => (Some(token), true),
        None if may_last && application.allows(GrantType::RefreshToken) => (Some(crypto::random_token()?), false),
        None => (None, false),
    };
    let order = Order {
        application,
        grant_type,
        approval: approval.as_ref().map(|live| (&live.grant, &live.user)),
        scope: &proof.scope,
        resource: proof.resource.as_ref(),
        nonce: proof.nonce.as_deref(),
        dpop_jkt,
        ceiling: approval.as_ref().and_then(|live| live.ceiling),
        channel: Channel::Back {
            refresh_token: refresh_token.as_deref().filter(|_| !is_stored_already),
            secretless: proof.secretless.unwrap_or(!client.authenticated),
        },
    };
    let minted = issuer::mint(services, &order).await?;
    let record = minted.record;
    let response = TokenResponse {
        access_token: minted.access_token,
        id_token: minted.id_token,
        refresh_token,
        token_type: record.token_type(),
        expires_in: record.access_expires_at - record.issued_at,
        scope: record.scope.to_string(),
        issued_token_type: (grant_type == GrantType::TokenExchange).then_some(token_exchange::ACCESS_TOKEN),
    };

    let event = approval.as_ref().filter(|_| is_new).map(|LiveGrant { user, .. }| match grant_type {
        GrantType::Password => {
            services.event("signed_in").by_user(user).at_client(Some(&application.client_id)).merged()
        }
        GrantType::JwtBearer => {
            services.event("token_asserted").at_user(user).by_client(&application.client_id).merged()
        }
        _ => services.event("token_exchanged").at_user(user).by_client(&application.client_id).merged(),
    });
    let new_grant = approval.filter(|_| is_new).map(|LiveGrant { mut grant, .. }| {
        // What was dropped now must not come back with a refresh.
        (grant.terms.scope, grant.expires_at) = (record.scope.clone(), record.expires_at());
        grant
    });

    registration::note_use(services, application).await?;
    let issuance = Issuance { spend: proof.spend, new_grant, code: None, token: Some(record), event: event.clone() };
    if !services.batched.issue(issuance).await? {
        return Ok(None);
    }
    services.metrics.count_tokens(grant_type);
    event.iter().for_each(|event| services.log(event));
    Ok(Some(response))
}

async fn live_approval(
    services: &Services,
    application: &Application,
    subject: Subject,
) -> Result<Option<LiveGrant>, Error> {
    match subject {
        Subject::Application => Ok(None),
        Subject::New(live) => Ok(Some(*live)),
        Subject::Existing(stored) => match liveness::grant(services, *stored).await? {
            None => Err(Code::InvalidGrant
                .because("The grant was revoked, or its user signed out or is no longer allowed here. Sign in again.")),
            live => Ok(live),
        },
        // RFC 6749 section 4.1.2, RFC 9700 section 4.14.2
        Subject::Replayed(stored) => {
            let transaction = services.db.begin().await?;
            grants::revoke(&transaction, &stored.grant.id, services.now()).await?;
            let event = services.event("replay_detected").about(&stored.user).at_client(Some(&application.client_id));
            services.commit(transaction, [event.with("grant", stored.grant.id).merged()]).await?;
            Err(Code::InvalidGrant.because("This was already used, so its tokens are now revoked. Sign in again."))
        }
    }
}
