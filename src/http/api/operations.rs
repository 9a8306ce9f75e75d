//! Probes and metrics.

use axum::Router;
use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use axum::routing::get;

use super::{ApiError, Shared};
use crate::model::Fault;
use crate::store::installation;

pub fn probes() -> Router<Shared> {
    Router::new().route("/healthz", get(async || "ok\n")).route("/readyz", get(ready))
}

/// For `metrics_listen`, a port of its own that the proxy does not expose.
pub fn metrics_router(services: &Shared) -> Router {
    probes().route("/metrics", get(metrics)).with_state(services.clone())
}

async fn ready(State(services): State<Shared>) -> Result<&'static str, ApiError> {
    services.vault.active_check().ok_or_else(|| Fault::Database("it is sealed with an unknown key".to_owned()))?;
    services.db.check_writable().await?;
    installation::revision(&services.db).await?;
    Ok("ready\n")
}

async fn metrics(State(services): State<Shared>) -> Result<impl IntoResponse, ApiError> {
    let text = services.metrics.render().map_err(|error| Fault::internal("writing metrics", error))?;
    Ok(([(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], text))
}
