//! Metadata and keys under `/.well-known/`.

use std::sync::Arc;

use axum::extract::{Path, State};
use axum::http::header;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use serde_json::Value;

use super::{ApiError, Shared};
use crate::http::extract;
use crate::model::{Application, routes};
use crate::oauth::{Code, discovery};

const DOCUMENTS: [&str; 2] = ["openid-configuration", "oauth-authorization-server"];

pub fn routes() -> Router<Shared> {
    let router = Router::new()
        .route(routes::JWKS, get(jwks))
        .route("/.well-known/{application}/jwks", get(jwks))
        .route("/.well-known/webfinger", get(webfinger))
        .route("/.well-known/{application}/webfinger", get(webfinger));
    DOCUMENTS.iter().fold(router, |router, name| {
        router
            .route(&format!("/.well-known/{name}"), get(metadata))
            .route(&format!("/.well-known/{{application}}/{name}"), get(metadata))
    })
}

/// RFC 8414 section 3.1 puts the issuer's path after the well-known part.
pub fn inserted_routes(issuer_path: &str) -> Router<Shared> {
    let names = DOCUMENTS.iter().filter(|_| !issuer_path.is_empty());
    names.fold(Router::new(), |router, name| router.route(&format!("/.well-known/{name}{issuer_path}"), get(metadata)))
}

fn named(services: &Shared, name: Option<Path<String>>) -> Result<Option<Arc<Application>>, ApiError> {
    let find = |Path(name): Path<String>| {
        services.catalog().by_name(&name).ok_or_else(|| Code::NotFound.because("No application has this name."))
    };
    Ok(name.map(find).transpose()?)
}

fn cacheable(document: Value) -> Response {
    ([(header::CACHE_CONTROL, "public, max-age=60")], Json(document)).into_response()
}

async fn metadata(State(services): State<Shared>, name: Option<Path<String>>) -> Result<Response, ApiError> {
    Ok(cacheable(discovery::metadata(&services, named(&services, name)?.as_deref())))
}

/// Every published key, for an application too: its tokens outlive a change of its `signing_key`.
async fn jwks(State(services): State<Shared>, name: Option<Path<String>>) -> Result<Response, ApiError> {
    named(&services, name)?;
    Ok(cacheable(services.catalog().keyring.jwks(services.now())))
}

async fn webfinger(
    State(services): State<Shared>,
    name: Option<Path<String>>,
    head: Parts,
) -> Result<Response, ApiError> {
    named(&services, name)?;
    let descriptor = discovery::webfinger(&services, &extract::read_head(&head)?.params)?;
    Ok(([(header::CONTENT_TYPE, "application/jrd+json")], cacheable(descriptor)).into_response())
}
