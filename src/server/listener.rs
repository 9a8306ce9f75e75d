//! Accepting connections, within bounds, until told to stop.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use futures_util::TryFutureExt;
use hyper::header::{CONNECTION, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};
use tokio::time::timeout;
use tower::Service;

use super::stream::{ImpatientStream, Progress};
use crate::http::Peer;
use crate::services::Services;

/// Further connections wait in the kernel's queue, where they cost no memory here.
const MOST_CONNECTIONS: u32 = 4096;
/// With fewer slots free, a connection ends with its answer, so that idle ones never keep new ones waiting.
const SLOTS_KEPT_FREE: usize = 1024;
const LARGEST_HEAD: usize = 64 * 1024;
/// For a request's head to arrive, and for a client to take more of an answer.
const CLIENT_PATIENCE: Duration = Duration::from_secs(10);
/// How long a drain leaves idle connections open, since a request may be on its way.
const LINGER: Duration = Duration::from_secs(1);
const DRAIN_PATIENCE: Duration = Duration::from_secs(19);

pub async fn serve(services: Arc<Services>, listener: TcpListener, router: Router, stopping: watch::Receiver<bool>) {
    let slots = Arc::new(Semaphore::new(MOST_CONNECTIONS as usize));
    let mut connections = Connections { services, router, stopping, slots, open: GracefulShutdown::new() };
    connections.accept_until_stopped(&listener).await;
    if let Err(error) = connections.accept_queued(listener) {
        tracing::warn!(%error, "cannot accept the last connections");
    }
    connections.drain().await;
}

struct Connections {
    services: Arc<Services>,
    router: Router,
    stopping: watch::Receiver<bool>,
    slots: Arc<Semaphore>,
    open: GracefulShutdown,
}

impl Connections {
    async fn accept_until_stopped(&mut self, listener: &TcpListener) {
        loop {
            let accept = async {
                let slot = self.slots.clone().acquire_owned().await.map_err(io::Error::other)?;
                io::Result::Ok((listener.accept().await?, slot))
            };
            let accepted = tokio::select! {
                accepted = accept => accepted,
                _ = self.stopping.wait_for(|stopping| *stopping) => return,
            };
            match accepted {
                Ok(((stream, peer), slot)) => self.answer(stream, peer, slot),
                Err(error) => {
                    // Most likely out of file descriptors, which only time can mend.
                    tracing::warn!(%error, "cannot accept a connection");
                    tokio::time::sleep(Duration::from_millis(100)).await;
                }
            }
        }
    }

    /// Closing the listener resets what the kernel has queued, and a proxy cannot safely repeat a POST that was reset.
    fn accept_queued(&self, listener: TcpListener) -> io::Result<()> {
        let listener = listener.into_std()?;
        while let (Ok(slot), Ok((stream, peer))) = (self.slots.clone().try_acquire_owned(), listener.accept()) {
            stream.set_nonblocking(true)?;
            self.answer(TcpStream::from_std(stream)?, peer, slot);
        }
        Ok(())
    }

    fn answer(&self, stream: TcpStream, peer: SocketAddr, slot: OwnedSemaphorePermit) {
        let idle_timeout = Duration::from_secs(self.services.settings.idle_timeout.unsigned_abs());
        // It fails only on a connection that is already broken.
        drop(stream.set_nodelay(true));
        let progress = Progress::new(CLIENT_PATIENCE, idle_timeout);
        let stream = ImpatientStream::new(stream, progress.clone());
        // The connection's own, so that its requests count no references that other cores count too.
        let (router, own) = (self.router.clone(), Arc::new((progress, self.stopping.clone(), self.slots.clone())));
        let service = service_fn(move |mut request: hyper::Request<hyper::body::Incoming>| {
            own.0.head_arrived();
            request.extensions_mut().insert(Peer(peer.ip()));
            let own = own.clone();
            router.clone().call(request).map_ok(move |mut response| {
                let (progress, stopping, slots) = &*own;
                progress.answered();
                if *stopping.borrow() || slots.available_permits() < SLOTS_KEPT_FREE {
                    response.headers_mut().insert(CONNECTION, HeaderValue::from_static("close"));
                }
                response
            })
        });
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            // The stream gives up sooner. Having a limit makes hyper read after each answer, which starts the stream's timer.
            .header_read_timeout(idle_timeout + CLIENT_PATIENCE)
            .max_buf_size(LARGEST_HEAD)
            // Otherwise a client could hang up to stop its request between a change and its audit event.
            .half_close(true)
            .serve_connection(TokioIo::new(stream), service);
        let (connection, gauge) = (self.open.watch(connection), self.services.metrics.connections.clone());
        tokio::spawn(async move {
            gauge.inc();
            if let Err(error) = connection.await {
                tracing::debug!(%error, "connection ended");
            }
            gauge.dec();
            drop(slot);
        });
    }

    async fn drain(self) {
        drop(timeout(LINGER, self.slots.acquire_many(MOST_CONNECTIONS)).await);
        if timeout(DRAIN_PATIENCE, self.open.shutdown()).await.is_err() {
            tracing::warn!("some requests did not finish in time");
        }
    }
}
