//! The connections that a process keeps. sqlx's pool knows one address, and keeps a connection that has turned read-only.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use sqlx::{Connection as _, PgConnection};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, sleep, timeout, timeout_at};

use super::dialer::{Connection, Dialer};
use super::session;
use crate::model::Fault;

/// For getting a connection, and for each address that is dialed.
const PATIENCE: Duration = Duration::from_secs(2);
const REDIAL_PAUSE: Duration = Duration::from_millis(200);
/// For an open connection to show that it still works.
const SIGN_OF_LIFE: Duration = Duration::from_secs(1);
/// Under load a connection was known to be good a moment ago, and asking again would double the round trips.
const KNOWN_GOOD: Duration = Duration::from_millis(100);
/// Bounds what a server's process accumulates.
const LIFETIME: Duration = Duration::from_secs(30 * 60);

pub struct Pool {
    dialer: Dialer,
    /// Each lease holds one, and dials only if nothing is idle.
    places: Arc<Semaphore>,
    /// The last one used is the next, as its server's process is still in the processor's caches.
    idle: Mutex<Vec<Pooled>>,
}

struct Pooled {
    connection: Connection,
    opened_at: Instant,
    used_at: Instant,
}

/// The use of one connection. Dropping it rolls back what is open, and returns the connection if that is sound.
pub struct Lease {
    pool: Arc<Pool>,
    held: Option<(Pooled, OwnedSemaphorePermit)>,
    /// A statement failed or was abandoned, so the server may have more to say.
    is_unsettled: bool,
    in_transaction: bool,
}

impl Pool {
    pub fn new(dialer: Dialer, first: Connection) -> Arc<Self> {
        let places = Arc::new(Semaphore::new(dialer.settings.connections as usize));
        Arc::new(Self { dialer, places, idle: Mutex::new([Pooled::new(first)].into()) })
    }

    pub fn size(&self) -> usize {
        self.dialer.settings.connections as usize
    }

    pub async fn acquire(self: &Arc<Self>) -> Result<Lease, Fault> {
        let deadline = Instant::now() + PATIENCE;
        let place = (timeout_at(deadline, self.places.clone().acquire_owned()).await)
            .map_err(|_| Fault::Database(format!("no connection came free within {PATIENCE:?}")))?
            .map_err(|_| Fault::Database("its connections are closed".to_owned()))?;
        let idle = self.idle().pop();
        match idle {
            Some(pooled) if pooled.used_at.elapsed() < KNOWN_GOOD && pooled.opened_at.elapsed() < LIFETIME => {
                Ok(self.lease(pooled, place))
            }
            // A task of its own outlasts a request that gives up, and so gets past a dead host to the next.
            idle => (tokio::spawn(self.clone().find(idle, place, deadline)).await)
                .map_err(|error| Fault::internal("connecting to the database", error))?,
        }
    }

    async fn find(
        self: Arc<Self>,
        mut idle: Option<Pooled>,
        place: OwnedSemaphorePermit,
        deadline: Instant,
    ) -> Result<Lease, Fault> {
        loop {
            while let Some(pooled) = idle {
                if let Some(pooled) = self.recheck(pooled).await {
                    return Ok(self.lease(pooled, place));
                }
                idle = self.idle().pop();
            }
            match self.dialer.dial(PATIENCE).await {
                Ok(mut connection) => {
                    super::within(Some(PATIENCE), session::set_up(&mut connection.raw, &self.dialer.settings)).await?;
                    return Ok(self.lease(Pooled::new(connection), place));
                }
                Err(cause) if cause.may_pass() && Instant::now() + REDIAL_PAUSE < deadline => sleep(REDIAL_PAUSE).await,
                Err(cause) => return Err(cause.into()),
            }
            idle = self.idle().pop();
        }
    }

    async fn recheck(&self, mut pooled: Pooled) -> Option<Pooled> {
        if pooled.opened_at.elapsed() >= LIFETIME {
            pooled.connection.close().await;
            return None;
        }
        if let Ok(Ok(true)) = timeout(SIGN_OF_LIFE, session::is_writable(&mut pooled.connection.raw)).await {
            return Some(pooled);
        }
        self.drop_idle();
        None
    }

    fn lease(self: &Arc<Self>, pooled: Pooled, place: OwnedSemaphorePermit) -> Lease {
        Lease { pool: self.clone(), held: Some((pooled, place)), is_unsettled: false, in_transaction: false }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Pooled>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// When one connection is dead or read-only, so are the others, and each would cost a request to find that out.
    fn drop_idle(&self) {
        self.idle().clear();
    }

    fn put_back(&self, pooled: Pooled) {
        self.idle().push(Pooled { used_at: Instant::now(), ..pooled });
    }

    pub async fn begin(self: &Arc<Self>, statement: &'static str) -> Result<Lease, Fault> {
        let mut lease = self.acquire().await?;
        lease.in_transaction = true;
        lease.run(statement).await?;
        Ok(lease)
    }

    pub async fn check_writable(self: &Arc<Self>) -> Result<(), Fault> {
        let mut lease = self.acquire().await?;
        let outcome = session::is_writable(lease.start()?).await;
        if lease.finish(outcome)? {
            return Ok(());
        }
        lease.discard();
        Err(Fault::Database(session::READ_ONLY.to_owned()))
    }

    /// Waits for the leases that are out.
    pub async fn close(&self) {
        let _all = self.places.acquire_many(self.dialer.settings.connections).await;
        self.places.close();
        let idle = std::mem::take(&mut *self.idle());
        futures_util::future::join_all(idle.into_iter().map(|pooled| pooled.connection.close())).await;
    }
}

impl Pooled {
    fn new(connection: Connection) -> Self {
        Self { connection, opened_at: Instant::now(), used_at: Instant::now() }
    }

    /// Waits for the answer to an abandoned statement, and ends any transaction.
    async fn settle(&mut self, in_transaction: bool) -> sqlx::Result<()> {
        self.connection.raw.ping().await?;
        if in_transaction {
            sqlx::raw_sql("ROLLBACK").execute(&mut self.connection.raw).await?;
        }
        Ok(())
    }
}

impl Lease {
    /// The connection, for one statement whose outcome then goes to [`Self::finish`].
    pub fn start(&mut self) -> Result<&mut PgConnection, Fault> {
        // PostgreSQL would answer the COMMIT of a failed transaction with a rollback, and no error.
        let usable = self.held.as_mut().filter(|_| !self.is_unsettled);
        let (pooled, _) = usable.ok_or_else(|| Fault::Database("an earlier statement has failed".to_owned()))?;
        self.is_unsettled = true;
        Ok(&mut pooled.connection.raw)
    }

    pub fn finish<T>(&mut self, outcome: sqlx::Result<T>) -> Result<T, Fault> {
        const READ_ONLY_TRANSACTION: &str = "25006";
        match &outcome {
            Ok(_) => self.is_unsettled = false,
            Err(sqlx::Error::Database(cause)) if cause.code().as_deref() == Some(READ_ONLY_TRANSACTION) => {
                self.discard()
            }
            Err(_) => {}
        }
        Ok(outcome?)
    }

    pub async fn commit(mut self) -> Result<(), Fault> {
        self.run("COMMIT").await?;
        self.in_transaction = false;
        Ok(())
    }

    async fn run(&mut self, statement: &'static str) -> Result<(), Fault> {
        let outcome = sqlx::raw_sql(statement).execute(self.start()?).await;
        self.finish(outcome).map(drop)
    }

    fn discard(&mut self) {
        self.pool.drop_idle();
        self.held = None;
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let Some((mut pooled, place)) = self.held.take() else { return };
        if !self.is_unsettled && !self.in_transaction {
            return self.pool.put_back(pooled);
        }
        let (pool, in_transaction) = (self.pool.clone(), self.in_transaction);
        let Ok(runtime) = tokio::runtime::Handle::try_current() else { return };
        runtime.spawn(async move {
            // Without a limit, a failover to another host would leave the pool with no place.
            if let Ok(Ok(())) = timeout(SIGN_OF_LIFE, pooled.settle(in_transaction)).await {
                pool.put_back(pooled);
            }
            drop(place);
        });
    }
}
