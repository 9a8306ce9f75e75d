//! The endpoints that programs call. None reads a cookie, so any origin may call them.

mod client_requests;
pub mod discovery;
mod operations;
mod register;
mod userinfo;

use std::time::Duration;

use axum::Router;
use axum::extract::FromRequest;
use axum::http::{Method, header};
use axum::routing::{get, post};
use tower_http::cors::{AllowHeaders, Any, CorsLayer};

pub use operations::{metrics_router, probes};

use super::reply::{ApiError, bearer_challenge, wrong_method};
use super::{Shared, extract};
use crate::model::routes;
use crate::oauth;

pub fn routes() -> Router<Shared> {
    use client_requests::{device_authorization, introspect, push, refresh, revoke, token};
    let userinfo = get(userinfo::userinfo).post(userinfo::userinfo);
    Router::new()
        .route(routes::TOKEN, post(token))
        .route("/oauth/token", post(token))
        .route("/api/login/oauth/refresh_token", post(refresh))
        .route(routes::INTROSPECT, post(introspect))
        .route("/oauth/introspect", post(introspect))
        .route(routes::REVOKE, post(revoke))
        .route("/oauth/revoke", post(revoke))
        .route(routes::USERINFO, userinfo.clone())
        .route("/oauth/userinfo", userinfo)
        .route(routes::DEVICE_AUTHORIZATION, post(device_authorization))
        .route(routes::PUSH, post(push))
        .merge(register::routes())
        .merge(discovery::routes())
        .method_not_allowed_fallback(async || ApiError(wrong_method()))
}

pub fn cors() -> CorsLayer {
    CorsLayer::new()
        .allow_origin(Any)
        .allow_methods([Method::GET, Method::POST, Method::PUT, Method::DELETE])
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers([header::WWW_AUTHENTICATE, header::RETRY_AFTER])
        .max_age(Duration::from_secs(7200))
}

/// A request with its parameters read, none of them repeated.
pub struct Api(pub oauth::Request);

impl<S: Sync> FromRequest<S> for Api {
    type Rejection = ApiError;

    async fn from_request(request: axum::extract::Request, _: &S) -> Result<Self, ApiError> {
        let (parts, body) = request.into_parts();
        let request = extract::read_request(&parts, body).await?;
        request.params.refuse_repeats()?;
        Ok(Self(request))
    }
}
