//! Finding the client behind a request, and authenticating it.

mod assertion;
mod workload;

use std::net::IpAddr;
use std::sync::Arc;

use super::params::form_decode;
use super::registration::{self, document};
use super::{Authorization, Code, Error, Request};
use crate::model::{Application, Digest, Fault, GrantType};
use crate::services::Services;
use assertion::Assertion;

pub struct Client {
    pub application: Arc<Application>,
    /// Whether it proved its identity, rather than only stated it.
    pub authenticated: bool,
}

impl Client {
    /// A client that has credentials must use them.
    pub fn require_credentials(&self) -> Result<(), Error> {
        let is_enough = self.authenticated || self.application.is_public();
        Code::InvalidClient
            .unless(is_enough, "This client must authenticate. Send its client_secret or client_assertion.")
    }

    /// Casdoor lets PKCE stand in for the secret. Strict applications, and those with keys, do not.
    pub fn may_rely_on_pkce(&self) -> bool {
        !self.application.strict && !self.application.has_keys()
    }
}

pub fn require_grant_type(application: &Application, grant_type: GrantType) -> Result<(), Error> {
    if application.allows(grant_type) {
        return Ok(());
    }
    Err(Code::UnauthorizedClient.because(format!("Add {} to this client's grant_types first.", grant_type.name())))
}

/// A client that this server already knows.
pub async fn known(services: &Services, client_id: &str) -> Result<Option<Arc<Application>>, Fault> {
    if let Some(application) = services.catalog().by_client_id(client_id) {
        return Ok(Some(application));
    }
    Ok(registration::load(services, client_id).await?.map(|client| Arc::new(client.application)))
}

/// The client that a request names, fetching its metadata document if the id is one.
pub async fn find(services: &Services, client_id: &str, address: IpAddr) -> Result<Option<Arc<Application>>, Error> {
    if services.catalog().by_client_id(client_id).is_none() && document::is_named_by(services, client_id) {
        return Ok(Some(Arc::new(Box::pin(document::resolve(services, client_id, address)).await?)));
    }
    Ok(known(services, client_id).await?)
}

/// Identifies the client and checks whatever credentials came. The caller decides if none is enough.
pub async fn identify(services: &Services, request: &Request) -> Result<Client, Error> {
    identify_or(services, request, None).await
}

/// The assertion of the JWT bearer grant names the client and proves it, so it needs no other credential (RFC 7523
/// section 3.1). Any that comes must be right all the same.
pub async fn authenticate_by_grant(services: &Services, request: &Request) -> Result<Client, Error> {
    let assertion = Assertion::as_grant(&request.params)?;
    let issuer = assertion.jwt.text("iss");
    let names_client = request.authorization.is_some()
        || ["client_id", "client_assertion"].iter().any(|name| request.params.get(name).is_some());
    let is_known = issuer.is_some_and(|id| services.catalog().by_client_id(id).is_some());
    assertion.require(names_client || is_known, "must have an application's client_id as iss")?;
    let application = identify_or(services, request, issuer).await?.application;
    require_grant_type(&application, GrantType::JwtBearer)?;
    assertion.spend(services, &application, request).await?;
    Ok(Client { application, authenticated: true })
}

/// `implied` is the client id of a request that states none.
async fn identify_or(services: &Services, request: &Request, implied: Option<&str>) -> Result<Client, Error> {
    let outcome = check_credentials(services, request, implied).await;
    if let Some(error) = outcome.as_ref().err().filter(|error| error.code == Code::InvalidClient) {
        // What a stranger calls itself is kept only if it is an application's id.
        let stated = match &request.authorization {
            Some(Authorization::Basic { id, .. }) => Some(id.as_str()),
            _ => request.params.get("client_id"),
        };
        let known = stated.and_then(|id| services.catalog().by_client_id(id));
        let event = services.event("client_refused").with("reason", error.description.as_str());
        services
            .note_failure(
                event.and(known, |event, own| event.at_client(Some(&own.client_id)).within(&own.organization)),
            )
            .await;
    }
    outcome
}

pub async fn authenticate(services: &Services, request: &Request) -> Result<Client, Error> {
    let client = identify(services, request).await?;
    client.require_credentials().map(|()| client)
}

async fn check_credentials(services: &Services, request: &Request, implied: Option<&str>) -> Result<Client, Error> {
    let params = &request.params;
    let assertion = Assertion::as_credential(params)?;
    let (mut ids, mut secrets) = (Vec::new(), Vec::new());
    match &request.authorization {
        Some(Authorization::Basic { id, secret }) => (ids, secrets) = (readings(id), readings(secret)),
        Some(Authorization::Unreadable) => {
            return Err(Code::InvalidClient
                .because("Send one Authorization header: Basic with base64 of client_id:client_secret."));
        }
        _ => {}
    }
    agree(&mut ids, params.get("client_id"), "client_id")?;
    if let Some(Assertion { jwt, .. }) = &assertion {
        let catalog = services.catalog();
        // A platform's token has a subject of its own, which several applications may admit.
        if !ids.iter().filter_map(|id| catalog.by_client_id(id)).any(|named| workload::applies(&named, jwt)) {
            let is_foreign =
                jwt.text("sub").is_some_and(|sub| jwt.text("iss") != Some(sub) && catalog.by_client_id(sub).is_none());
            Code::InvalidClient.unless(
                !is_foreign,
                "The client_assertion must have the client_id as iss and sub. With a platform's token, send the \
                 client_id of an application that has workloads.",
            )?;
            agree(&mut ids, jwt.text("sub"), "client_id")?;
        }
    }
    if ids.is_empty() {
        ids.extend(implied.map(str::to_owned));
    }
    agree(&mut secrets, params.get("client_secret"), "client_secret")?;
    Code::InvalidClient.unless(!ids.is_empty(), "Identify the client with HTTP Basic or client_id.")?;

    let refused = || {
        Code::InvalidClient
            .because("The client is unknown or its credentials are wrong. Check client_id and client_secret.")
    };
    let configured = ids.iter().find_map(|id| services.catalog().by_client_id(id));
    let application = match (configured, ids.first()) {
        (None, Some(id)) => find(services, id, request.address).await?,
        (configured, _) => configured,
    };
    let application = application.ok_or_else(refused)?;
    if application.strict {
        params.refuse_credentials_in_query()?;
    }
    let is_right = |secret: &String| application.secret_digests.contains(&Digest::of(secret));
    let authenticated = match (assertion, secrets.is_empty()) {
        (None, true) => false,
        (None, false) if secrets.iter().any(is_right) => true,
        (None, false) => return Err(refused()),
        (Some(token), true) if workload::applies(&application, &token.jwt) => {
            Box::pin(workload::verify(services, &application, &token, request)).await.map(|()| true)?
        }
        (Some(own), true) => Box::pin(own.spend(services, &application, request)).await.map(|()| true)?,
        // RFC 6749 section 2.3
        (Some(_), false) => {
            return Err(Code::InvalidRequest.because("Send a client_secret or a client_assertion, not both."));
        }
    };
    Ok(Client { application, authenticated })
}

/// What half of a Basic header may mean: RFC 6749 form-encodes it, and Casdoor's SDKs do not.
fn readings(sent: &str) -> Vec<String> {
    let mut readings: Vec<String> = form_decode(sent.as_bytes()).into_iter().chain([sent.to_owned()]).collect();
    readings.dedup();
    readings.retain(|reading| !reading.is_empty());
    readings
}

/// Narrows the readings to one more statement of the same thing, which must not contradict them.
fn agree(readings: &mut Vec<String>, stated: Option<&str>, name: &str) -> Result<(), Error> {
    let Some(stated) = stated else { return Ok(()) };
    if !readings.is_empty() && !readings.iter().any(|reading| reading == stated) {
        return Err(
            Code::InvalidClient.because(format!("The request gives two different values for {name}. Send one."))
        );
    }
    *readings = vec![stated.to_owned()];
    Ok(())
}
