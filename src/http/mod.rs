//! Routes, and the translation between HTTP and the layers below.

mod address;
mod api;
mod arrival;
mod casdoor;
mod description;
mod extract;
mod forward_auth;
mod observe;
mod openapi;
mod pages;
mod reply;
mod scim;

use std::sync::Arc;

use axum::extract::State;
use axum::http::{HeaderMap, Uri};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Extension, Router, middleware};
use tower::layer::util::Identity;

pub use address::Peer;
pub use api::metrics_router;
pub use pages::dev::Demo;

use crate::oauth::Code;
use crate::services::Services;

type Shared = Arc<Services>;

pub fn router(services: &Shared, demo: Option<Demo>) -> Router {
    let gate = observe::Gate::new(services.clone());
    let plain = |routes| gate.before(Identity::new(), routes);
    let for_any_origin = |routes| gate.before(api::cors(), routes);
    let mut pages = pages::routes().merge(casdoor::routes());
    if let Some(demo) = demo {
        pages = pages.merge(pages::dev::routes().layer(Extension(Arc::new(demo))));
    }
    let for_programs =
        api::probes().merge(forward_auth::routes()).merge(scim::routes()).merge(casdoor::management_routes());
    let routes = for_any_origin(api::routes().merge(openapi::routes()))
        .merge(plain(for_programs))
        .merge(gate.before(middleware::from_fn_with_state(services.clone(), pages::finish), pages));

    let prefix = services.issuer().path();
    let at_root = (routes.clone().merge(for_any_origin(api::discovery::inserted_routes(prefix))))
        .merge(plain(Router::new().fallback(not_found)))
        .with_state(services.clone());
    if prefix.is_empty() {
        return at_root;
    }
    // The proxy may pass the issuer's path on or strip it.
    let with_slash = plain(Router::new().route(&format!("{prefix}/"), get(pages::to_account)));
    Router::new().nest(prefix, routes).merge(with_slash).with_state(services.clone()).fallback_service(at_root)
}

/// Answers in the form that callers of that part of the server can read.
async fn not_found(State(services): State<Shared>, uri: Uri, headers: HeaderMap) -> Response {
    let is_under = |folder: &str| {
        let path = uri.path();
        path.starts_with(folder)
            || path.strip_prefix(services.issuer().path()).is_some_and(|own| own.starts_with(folder))
    };
    if is_under("/api/") {
        casdoor::not_found(uri.path())
    } else if is_under("/.well-known/") || is_under("/oauth/") {
        reply::ApiError(Code::NotFound.because("There is no such route. Discovery lists them.")).into_response()
    } else {
        pages::not_found(&services, &headers)
    }
}
