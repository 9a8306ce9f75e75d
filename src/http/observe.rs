//! What happens around every request: limits, the request id, the log and the metrics.

use std::convert::Infallible;
use std::net::Ipv4Addr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Instant;

use axum::Router;
use axum::extract::{MatchedPath, Request};
use axum::http::{HeaderName, HeaderValue, header};
use axum::response::{IntoResponse, Response};
use axum::routing::Route;
use futures_util::FutureExt;
use tokio::sync::Semaphore;
use tower::layer::layer_fn;
use tower::{Layer, Service, ServiceExt, service_fn};
use tower_http::catch_panic::{CatchPanic, DefaultResponseForPanic};
use tracing::Instrument;

use super::Shared;
use super::address::{self, ClientAddress, Peer};
use super::arrival::Arrivals;
use super::reply::ApiError;
use crate::model::event::Origin;
use crate::model::{Fault, network, routes};
use crate::oauth::Code;
use crate::services::audit;

pub(super) const LONGEST_URL: usize = 16 * 1024;
/// Beyond this many requests at once, more waiting would only cost memory.
const MOST_IN_FLIGHT: usize = 1024;
const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

pub struct Gate {
    services: Shared,
    arrivals: Arrivals,
    in_flight: Semaphore,
}

/// What axum asks of a route.
pub trait Handler:
    Service<Request, Response = Response, Error = Infallible, Future: Send> + Clone + Send + Sync + 'static
{
}

impl<S> Handler for S where
    S: Service<Request, Response = Response, Error = Infallible, Future: Send> + Clone + Send + Sync + 'static
{
}

impl Gate {
    pub fn new(services: Shared) -> Arc<Self> {
        Arc::new(Self { services, arrivals: Arrivals::new(), in_flight: Semaphore::new(MOST_IN_FLIGHT) })
    }

    /// Puts the routes behind the gate, with `inner` in between. It is all one layer to axum, which for each request
    /// copies every layer together with all those inside it.
    pub fn before<L>(self: &Arc<Self>, inner: L, routes: Router<Shared>) -> Router<Shared>
    where
        L: Layer<Route, Service: Handler> + Clone + Send + Sync + 'static,
    {
        let gate = self.clone();
        routes.layer(layer_fn(move |route| {
            let shared = Arc::new((gate.clone(), CatchPanic::new(inner.layer(route))));
            service_fn(move |request| observe(shared.clone(), request).map(Ok::<_, Infallible>))
        }))
    }
}

/// Logs name the route's pattern, never the URL, which can hold codes and tokens.
async fn observe(
    shared: Arc<(Arc<Gate>, CatchPanic<impl Handler, DefaultResponseForPanic>)>,
    mut request: Request,
) -> Response {
    let (gate, handler) = &*shared;
    let (services, started) = (&gate.services, Instant::now());
    let trusted = &services.settings.trusted_proxies;
    let peer = request.extensions().get::<Peer>().map_or(Ipv4Addr::UNSPECIFIED.into(), |peer| peer.0);
    let address = address::client_address(peer, request.headers(), trusted);
    request.extensions_mut().insert(ClientAddress(address));
    let id = request_id(request.headers().get(REQUEST_ID).filter(|_| network::is_within(peer, trusted)));
    let (matched, method) = (request.extensions().get::<MatchedPath>().cloned(), request.method().clone());
    let route = matched.as_ref().map_or("unmatched", MatchedPath::as_str);
    let span = tracing::error_span!("request", id, %address);

    let answer = pin!(async {
        if request.uri().path_and_query().is_some_and(|url| url.as_str().len() > LONGEST_URL) {
            return ApiError(Code::InvalidRequest.because("Keep the URL within 16 KiB.").with_status(414))
                .into_response();
        }
        // Such a replica cannot follow changes to the keys and applications either.
        if services.vault.active_check().is_none() && !route.ends_with("/healthz") {
            return ApiError::from(Fault::Database("it is sealed with an unknown key".to_owned())).into_response();
        }
        // A request takes a place only once it is all here, so a slow client keeps nobody out.
        // The exception refuses all but a manager before it reads a byte.
        let request =
            if route.ends_with(routes::USER_IMPORT) { request } else { gate.arrivals.complete(request, address).await };
        match gate.in_flight.try_acquire() {
            // A busy process is alive, and restarting it would not help.
            Err(_) if !route.ends_with("/healthz") => ApiError::from(Fault::Busy).into_response(),
            _slot => handler.clone().oneshot(request).await.into_response(),
        }
    });
    let mut response =
        audit::from_origin(Some(Origin { address, request_id: id.clone() }), answer).instrument(span.clone()).await;

    let (status, took) = (response.status(), started.elapsed());
    tracing::debug!(parent: &span, %method, route, status = status.as_u16(), ms = took.as_millis() as u64, "answered");
    services.metrics.count_request(route, status.as_str(), took);
    let headers = response.headers_mut();
    headers.extend(HeaderValue::try_from(id).ok().map(|id| (REQUEST_ID, id)));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    response
}

/// The proxy's id, so that the two logs can be joined, or a new one.
fn request_id(from_proxy: Option<&HeaderValue>) -> String {
    let is_plain =
        |id: &&str| (1..=64).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
    let given = from_proxy.and_then(|id| id.to_str().ok()).filter(is_plain);
    given.map_or_else(|| uuid::Uuid::new_v4().simple().to_string(), str::to_owned)
}
