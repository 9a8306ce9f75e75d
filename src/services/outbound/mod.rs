//! Every HTTP request to another server: bounded in time and size, and never redirected.

mod guard;

use std::collections::HashMap;
use std::error::Error;
use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};
use std::time::Duration;

use reqwest::header::{ACCEPT, CACHE_CONTROL, HeaderMap, HeaderValue};
use reqwest::{Client, Method, RequestBuilder, StatusCode, redirect};
use serde_json::Value;
use tokio::sync::{OnceCell, OwnedSemaphorePermit, Semaphore, SemaphorePermit};
use url::Url;

use guard::GuardedResolver;
pub use guard::check_stranger_url;

use super::tls;
use crate::config;
use crate::crypto::jwt::Jwt;
use crate::model::{Application, Clock, MINUTE, Seconds, Timestamp};

const MOST_CACHED: usize = 256;
const MOST_STRANGERS_AT_ONCE: usize = 32;
/// So that one host that hangs cannot take all of those.
const MOST_AT_ONE_HOST: usize = 2;
/// How long a request waits for its turn at a host.
const PATIENCE: Duration = Duration::from_secs(2);
/// Apache and Node.js close an idle connection after 5 s, and a POST that meets the close cannot safely be repeated.
const KEPT_IDLE: Duration = Duration::from_secs(4);
/// The error of a request that was never sent, and so says nothing about its URL.
pub const BUSY: &str = "too many such requests are under way";
/// How long a fetched document is reused.
pub const CACHE_FOR: Seconds = 5 * MINUTE;
/// How soon it may be fetched again, when it failed, was invalid or lacks a key.
pub const RETRY_AFTER: Seconds = 5;

/// Who supplied a URL.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Source {
    Operator,
    /// Gets https to public addresses only, so that it cannot reach into the server's network.
    Stranger,
}

impl Source {
    pub fn of(application: &Application) -> Self {
        if application.is_in_file() { Self::Operator } else { Self::Stranger }
    }

    fn largest_body(self) -> usize {
        match self {
            Self::Operator => 256 * 1024,
            Self::Stranger => 32 * 1024,
        }
    }
}

pub struct Reply {
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

type Fetched = Result<Arc<Reply>, String>;

/// One value for each key, for as long as anyone holds it.
struct InUse<K, V>(Mutex<HashMap<K, Weak<V>>>);

impl<K: Eq + Hash, V> InUse<K, V> {
    fn share(&self, key: K, make: impl FnOnce() -> V) -> Arc<V> {
        let mut all = lock(&self.0);
        all.get(&key).and_then(Weak::upgrade).unwrap_or_else(|| {
            let value = Arc::new(make());
            all.retain(|_, other| other.strong_count() > 0);
            all.insert(key, Arc::downgrade(&value));
            value
        })
    }

    fn forget(&self, key: &K) {
        lock(&self.0).remove(key);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A stranger's places: at its host, and among all strangers.
type Turn<'a> = (OwnedSemaphorePermit, SemaphorePermit<'a>);

pub struct Outbound {
    settings: config::Outbound,
    clock: Clock,
    /// Built on first use, since loading the system's roots costs time and memory.
    clients: [OnceLock<Result<Client, String>>; 2],
    strangers: Semaphore,
    hosts: InUse<String, Semaphore>,
    fetches: InUse<(Source, Url), OnceCell<Fetched>>,
    cache: Mutex<HashMap<(Source, Url), (Timestamp, Fetched)>>,
}

impl Outbound {
    pub fn new(settings: config::Outbound, clock: Clock) -> Self {
        Self {
            settings,
            clock,
            clients: Default::default(),
            strangers: Semaphore::new(MOST_STRANGERS_AT_ONCE),
            hosts: InUse(Mutex::default()),
            fetches: InUse(Mutex::default()),
            cache: Mutex::default(),
        }
    }

    async fn take_turn(&self, url: &Url) -> Result<Turn<'_>, &'static str> {
        check_stranger_url(url, &self.settings.allowed_networks)?;
        let host = self.hosts.share(url.host_str().unwrap_or_default().to_owned(), || Semaphore::new(MOST_AT_ONE_HOST));
        let at_host = tokio::time::timeout(PATIENCE, host.acquire_owned()).await.ok().and_then(Result::ok);
        at_host.zip(self.strangers.try_acquire().ok()).ok_or(BUSY)
    }

    /// The error is for the log. It may describe the server's network, so strangers must not see it.
    pub async fn send(
        &self,
        source: Source,
        method: Method,
        url: &Url,
        complete: impl FnOnce(RequestBuilder) -> RequestBuilder,
    ) -> Result<Reply, String> {
        let _turn = match source {
            Source::Operator => None,
            Source::Stranger => Some(self.take_turn(url).await?),
        };
        let client = self.clients[source as usize].get_or_init(|| self.build(source)).as_ref()?;
        let request = complete(client.request(method, url.clone()).header(ACCEPT, "application/json"));
        let mut response = request.send().await.map_err(describe)?;
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(describe)? {
            body.extend(chunk);
            if body.len() > source.largest_body() {
                return Err(format!("the answer is larger than {} KiB", source.largest_body() / 1024));
            }
        }
        Ok(Reply { status: response.status(), headers: response.headers().clone(), body })
    }

    pub async fn post_form(&self, source: Source, url: &Url, form: &[(&str, &str)]) -> Result<Reply, String> {
        self.send(source, Method::POST, url, |request| request.form(form)).await
    }

    /// Gets a document, or reuses a copy that is at most `max_age` old or a fetch that is under way.
    pub async fn get(&self, source: Source, url: &Url, max_age: Seconds) -> Fetched {
        let (key, now) = ((source, url.clone()), self.clock.now());
        let is_fresh =
            |(at, fetched): &&(Timestamp, Fetched)| now - at < if fetched.is_ok() { max_age } else { RETRY_AFTER };
        if let Some((_, fetched)) = lock(&self.cache).get(&key).filter(is_fresh) {
            return fetched.clone();
        }
        self.fetches.share(key, OnceCell::new).get_or_init(|| self.fetch(source, url)).await.clone()
    }

    async fn fetch(&self, source: Source, url: &Url) -> Fetched {
        let key = (source, url.clone());
        // Keys have a media type of their own (RFC 7517 section 8.5), and a server may offer them as nothing else.
        let accept =
            HeaderMap::from_iter([(ACCEPT, HeaderValue::from_static("application/json, application/jwk-set+json"))]);
        let fetched =
            self.send(source, Method::GET, url, |request| request.headers(accept)).await.and_then(|reply| match reply
                .status
            {
                StatusCode::OK => Ok(Arc::new(reply)),
                status => Err(format!("the answer was {status}")),
            });
        // Failures are remembered only to keep a stranger from aiming a stream of requests.
        if fetched.as_ref().err().is_none_or(|cause| source == Source::Stranger && cause != BUSY) {
            let mut cache = lock(&self.cache);
            if cache.len() >= MOST_CACHED {
                cache.clear();
            }
            // Dated by its end, or a timeout would be stale on arrival.
            cache.insert(key.clone(), (self.clock.now(), fetched.clone()));
        }
        self.fetches.forget(&key);
        fetched
    }

    /// Checks a signature against published keys, and looks for newer keys before it says no.
    pub async fn is_signed_by_keys_at(&self, source: Source, url: &Url, jwt: &Jwt<'_>) -> Result<bool, String> {
        if self.get(source, url, CACHE_FOR).await?.json().is_ok_and(|keys| jwt.is_signed_by_one_of(&keys)) {
            return Ok(true);
        }
        let retry_after = if source == Source::Stranger { RETRY_AFTER } else { 1 };
        Ok(jwt.is_signed_by_one_of(&self.get(source, url, retry_after).await?.json()?))
    }

    fn build(&self, source: Source) -> Result<Client, String> {
        let mut tls = tls::client_config(&self.settings.roots)?;
        tls.alpn_protocols = vec![b"http/1.1".to_vec()];
        let builder =
            Client::builder().user_agent("grantd").redirect(redirect::Policy::none()).tls_backend_preconfigured(tls);
        match source {
            Source::Operator => builder.timeout(Duration::from_secs(8)).pool_idle_timeout(KEPT_IDLE),
            // A proxy would resolve the name itself, and so go around the check.
            Source::Stranger => builder
                .timeout(Duration::from_secs(5))
                .https_only(true)
                .no_proxy()
                .pool_max_idle_per_host(0)
                .dns_resolver(GuardedResolver(self.settings.allowed_networks.clone())),
        }
        .build()
        .map_err(describe)
    }
}

impl Reply {
    pub fn json(&self) -> Result<Value, String> {
        serde_json::from_slice(&self.body).map_err(|_| format!("the answer ({}) is not JSON", self.status))
    }

    /// How long its `Cache-Control` lets it be kept, if it says.
    pub fn max_age(&self) -> Option<Seconds> {
        let directives = self.headers.get(CACHE_CONTROL)?.to_str().ok()?.to_ascii_lowercase();
        let seconds = |directive: &str| match directive.trim() {
            "no-store" | "no-cache" => Some(0),
            other => other.strip_prefix("max-age=")?.parse().ok(),
        };
        directives.split(',').filter_map(seconds).min()
    }
}

/// An error with its causes, less the URL, whose query may be private.
fn describe(error: reqwest::Error) -> String {
    if let Some(cause) = tls::explain(&error) {
        return format!("TLS with {} failed: {cause}", error.url().and_then(Url::host_str).unwrap_or("the server"));
    }
    let error = error.without_url();
    let causes = std::iter::successors(Some(&error as &dyn Error), |error| (*error).source());
    causes.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}

#[cfg(test)]
mod tests {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};

    use super::*;

    #[tokio::test]
    async fn an_idle_connection_is_closed_from_this_end() {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = Url::parse(&format!("http://{}", listener.local_addr().unwrap())).unwrap();
        let outbound = Outbound::new(config::Outbound::default(), Clock::system());
        let serve = async {
            let (mut stream, _) = listener.accept().await.unwrap();
            stream.read_u8().await.unwrap();
            stream.write_all(b"HTTP/1.1 204 No Content\r\n\r\n").await.unwrap();
            stream.read_to_end(&mut Vec::new()).await
        };
        // The library's own limit is 90 s.
        let serve = tokio::time::timeout(Duration::from_secs(60), serve);
        let (reply, closed) =
            tokio::join!(outbound.send(Source::Operator, Method::GET, &url, |request| request), serve);
        assert_eq!(reply.unwrap().status, StatusCode::NO_CONTENT);
        assert!(closed.is_ok());
    }
}
