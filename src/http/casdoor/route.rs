//! One route of the management API: what serves it, and its description.

use std::sync::Arc;

use axum::Router;
use axum::body::Bytes;
use axum::extract::{Request as HttpRequest, State};
use axum::response::Response;
use axum::routing::{MethodFilter, on};
use futures_util::future::BoxFuture;
use serde_json::{Value, json};

use super::call::{self, Call};
use super::caller::take_credentials_from_params;
use super::envelope::{Answer, Failure, refusal};
use crate::admin::Right;
use crate::admin::lists::Listing;
use crate::http::description::{FORM, JSON, Operation, REFUSALS, array_of, reference, texts};
use crate::http::{Shared, extract};
use crate::oauth::{Error, Request};

type Handler = Arc<dyn Fn(Arc<Call>) -> BoxFuture<'static, Answer> + Send + Sync>;

#[derive(Clone)]
pub struct Route {
    operation: Operation,
    /// Checked before the body is looked at. Its operations check again.
    right: Option<Right>,
    takes_form: bool,
    /// Absent for those that are served with the pages.
    handler: Option<Handler>,
}

fn in_envelope(data: Value) -> Option<(&'static str, Value)> {
    let mut schema = texts("msg sub name error");
    schema["properties"]["status"] = json!({ "enum": ["ok", "error"] });
    schema["properties"]["data"] = json!({ "anyOf": [data, { "type": "null" }] });
    schema["required"] = json!(["status", "msg", "data", "data2"]);
    Some((JSON, schema))
}

impl Route {
    /// `name` decides the method: Casdoor reads with GET, and does all else with POST.
    pub fn new(name: &str, right: Option<Right>, summary: &str) -> Self {
        let method = if name.starts_with("get-") { "get" } else { "post" };
        let operation = Operation::new(method, format!("/api/{name}"), "Casdoor's API", summary)
            .set("description", right.map(|right| format!("It needs {}.", right.holders())).unwrap_or_default().into());
        Self { operation, right, takes_form: false, handler: None }
            .giving(json!({ "enum": ["Affected", "Unaffected"] }))
    }

    pub fn into_operation(self) -> Operation {
        let meaning = "A malformed call, a missing right, a limit or an outage.";
        self.operation.answer(&REFUSALS, meaning, in_envelope(json!(false)))
    }

    fn described(self, change: impl FnOnce(Operation) -> Operation) -> Self {
        Self { operation: change(self.operation), ..self }
    }

    pub fn query(self, names: &str) -> Self {
        self.described(|operation| operation.query(names))
    }

    pub fn taking(self, schema: Value) -> Self {
        self.described(|operation| operation.body(JSON, schema))
    }

    pub fn taking_form(self, names: &str) -> Self {
        Self { takes_form: true, ..self.described(|operation| operation.body(FORM, texts(names))) }
    }

    pub fn giving(self, data: Value) -> Self {
        let meaning = "Done or, with the status error, declined for a reason that app code can handle.";
        self.described(|operation| operation.answer(&[200], meaning, in_envelope(data)))
    }

    /// A list of `kind`, with its total in `data2`.
    pub fn paging(self, kind: &str, filters: &[&str], orders: &[&str]) -> Self {
        let counting = json!({ "type": "integer", "minimum": 1, "maximum": u32::MAX });
        self.giving(array_of(reference(kind))).described(|operation| {
            (operation.query("owner value sortOrder"))
                .parameter("query", "p", counting.clone())
                .parameter("query", "pageSize", counting)
                .parameter("query", "field", json!({ "enum": filters }))
                .parameter("query", "sortField", json!({ "enum": orders }))
        })
    }

    pub fn listing(self, kind: &str, listing: Listing<'_>) -> Self {
        let names = |only_filters: bool| -> Vec<&str> {
            listing
                .fields()
                .iter()
                .filter(|field| field.can_filter() || !only_filters)
                .map(|field| field.name)
                .collect()
        };
        self.paging(kind, &names(true), &names(false))
    }

    pub fn by<F>(self, handler: impl Fn(Arc<Call>) -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Answer> + Send + 'static,
    {
        Self { handler: Some(Arc::new(move |call| Box::pin(handler(call)))), ..self }
    }

    pub fn add_to(self, router: Router<Shared>) -> Router<Shared> {
        let Self { operation: Operation { method, path, .. }, right, takes_form, handler: Some(handler) } = self else {
            return router;
        };
        let serve = move |State(services): State<Shared>, request: HttpRequest| async move {
            match read(request, takes_form).await {
                Ok((request, body)) => answer(services, Arc::new(request), body, right, handler).await,
                Err(error) => refusal(None, &error),
            }
        };
        router.route(&path, on(if method == "get" { MethodFilter::GET } else { MethodFilter::POST }, serve))
    }
}

/// A JSON body is an object of its own, whose `clientSecret` or `accessToken` is not the caller's.
async fn read(request: HttpRequest, takes_form: bool) -> Result<(Request, Bytes), Error> {
    let (parts, body) = request.into_parts();
    let (mut request, body) = match (takes_form, parts.method.as_str()) {
        (false, "POST") => (extract::read_head(&parts)?, extract::read_body(body).await?),
        _ => (extract::read_request(&parts, body).await?, Bytes::new()),
    };
    take_credentials_from_params(&mut request);
    request.params.refuse_repeats().map(|()| (request, body))
}

async fn answer(
    services: Shared,
    request: Arc<Request>,
    body: Bytes,
    right: Option<Right>,
    handler: Handler,
) -> Response {
    let outcome = async {
        let caller = call::authenticate(&services, &request).await?;
        let call = Call { services, request: request.clone(), caller, body };
        right.map_or(Ok(()), |right| call.admin().require(right, call.organization()))?;
        handler(Arc::new(call)).await
    };
    outcome.await.unwrap_or_else(|Failure(error)| refusal(Some(&request), &error))
}
