//! `/api/openapi.json`

mod protocol;

use axum::extract::State;
use axum::routing::get;
use axum::{Json, Router};
use serde_json::{Value, json};

use super::{Shared, casdoor};

pub fn routes() -> Router<Shared> {
    Router::new().route("/api/openapi.json", get(document))
}

async fn document(State(services): State<Shared>) -> Json<Value> {
    let mut paths = json!({});
    for operation in protocol::operations(&services).into_iter().chain(casdoor::operations()) {
        let (path, method) = (operation.path.clone(), operation.method);
        paths[path][method] = operation.into_members();
    }
    let http = |scheme: &str, what: &str| json!({ "type": "http", "scheme": scheme, "description": what });
    Json(json!({
        "openapi": "3.1.0",
        "info": { "title": "grantd", "version": env!("CARGO_PKG_VERSION") },
        "servers": [{ "url": services.issuer().as_str() }],
        "security": [{ "client": [] }, { "token": [] }],
        "paths": paths,
        "components": {
            "schemas": casdoor::schemas(),
            "securitySchemes": {
                "client": http("basic", "An application's client id and secret."),
                "token": http("bearer", "An access token."),
            },
        },
    }))
}
