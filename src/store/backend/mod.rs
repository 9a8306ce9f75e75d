//! The one place where PostgreSQL and SQLite differ: connecting, migrating and batch statements.

mod migrate;
mod postgres;
mod schema_checks;
mod sqlite;
mod statement;
mod value;
mod write;

use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

use sqlx::{Sqlite, SqlitePool};
use tokio::sync::Mutex;

pub use statement::{Statement, sql};
pub use value::{Row, Value, json};
pub use write::{Write, at_once, in_turn};

use crate::config::Database;
use crate::model::{Digest, Fault};

/// Boxed, so that the futures of the callers stay small, and quick to compile and to move.
type Pending<'a, T> = std::pin::Pin<Box<dyn Future<Output = Result<T, Fault>> + Send + 'a>>;

/// Where statements run: a pool, or one transaction.
pub struct Db {
    handle: Handle,
    /// How long one statement may take.
    deadline: Option<Duration>,
}

enum Handle {
    Postgres(Arc<postgres::Pool>),
    /// One writer queues fairly, where several would sleep on SQLite's lock.
    Sqlite {
        writer: SqlitePool,
        readers: SqlitePool,
    },
    PostgresTransaction(Box<Mutex<postgres::Lease>>),
    SqliteTransaction(Box<Mutex<sqlx::Transaction<'static, Sqlite>>>),
}

/// Rolls back unless committed. While it is open, use it and not the pool it came from.
pub struct Transaction(Db);

impl Db {
    /// Connects, and brings the schema up to date. `secret_checks` tell this installation's tables from another's.
    pub async fn open(database: &Database, secret_checks: &[Digest]) -> Result<Self, Fault> {
        let handle = match database {
            Database::Postgres(settings) => Handle::Postgres(postgres::open(settings, secret_checks).await?),
            Database::Sqlite(path) => sqlite::open(path).await?,
        };
        Ok(Self { handle, deadline: None })
    }

    /// Makes a database that hangs fail as quickly as one that refuses.
    pub fn with_deadline(self, deadline: Option<Duration>) -> Self {
        Self { deadline, ..self }
    }

    pub fn begin(&self) -> Pending<'_, Transaction> {
        Box::pin(self.begin_with("BEGIN"))
    }

    /// Its statements fail with [`Fault::Busy`] instead of waiting long for a row.
    pub fn begin_impatient(&self) -> Pending<'_, Transaction> {
        Box::pin(self.begin_with("BEGIN; SET LOCAL lock_timeout = '100ms'"))
    }

    async fn begin_with(&self, on_postgres: &'static str) -> Result<Transaction, Fault> {
        let handle = match &self.handle {
            Handle::Postgres(pool) => {
                Handle::PostgresTransaction(Box::new(within(self.deadline, pool.begin(on_postgres)).await?.into()))
            }
            // Taking the write lock at once keeps a read from failing when it turns into a write.
            Handle::Sqlite { writer, .. } => {
                let open = within(self.deadline, writer.begin_with("BEGIN IMMEDIATE")).await?;
                Handle::SqliteTransaction(Box::new(open.into()))
            }
            _ => return Err(Fault::Internal("transactions do not nest".to_owned())),
        };
        Ok(Transaction(Self { handle, deadline: self.deadline }))
    }

    /// Fails if the server is read-only, as a standby is.
    pub async fn check_writable(&self) -> Result<(), Fault> {
        match &self.handle {
            Handle::Postgres(pool) => within(self.deadline, pool.check_writable()).await,
            _ => Ok(()),
        }
    }

    /// For a table that is growing fast. PostgreSQL picks an index by its statistics, and keeps a plan that it made
    /// for an empty table until they are renewed. SQLite goes by the shape of the indexes.
    pub async fn renew_statistics(&self) -> Result<(), Fault> {
        let statement = sql("ANALYZE (SKIP_LOCKED) users, access_objects, memberships");
        if self.is_postgres() { statement.run(self).await } else { Ok(()) }
    }

    /// Closes the connections, which lets SQLite fold its log into the main file.
    pub async fn close(&self) {
        match &self.handle {
            Handle::Postgres(pool) => pool.close().await,
            Handle::Sqlite { writer, readers } => {
                readers.close().await;
                writer.close().await;
            }
            _ => {}
        }
    }

    /// How many transactions can be open at once.
    pub fn most_writers(&self) -> usize {
        match &self.handle {
            Handle::Postgres(pool) => pool.size(),
            _ => 1,
        }
    }

    fn is_postgres(&self) -> bool {
        matches!(self.handle, Handle::Postgres(_) | Handle::PostgresTransaction(_))
    }
}

impl Transaction {
    pub fn commit(self) -> Pending<'static, ()> {
        let Db { handle, deadline } = self.0;
        Box::pin(async move {
            match handle {
                Handle::PostgresTransaction(open) => within(deadline, open.into_inner().commit()).await,
                Handle::SqliteTransaction(open) => within(deadline, open.into_inner().commit()).await,
                _ => Ok(()),
            }
        })
    }
}

impl Deref for Transaction {
    type Target = Db;

    fn deref(&self) -> &Db {
        &self.0
    }
}

async fn within<T, E>(deadline: Option<Duration>, work: impl Future<Output = Result<T, E>>) -> Result<T, Fault>
where
    Fault: From<E>,
{
    match deadline {
        Some(deadline) => match tokio::time::timeout(deadline, work).await {
            Ok(result) => Ok(result?),
            Err(_) => Err(Fault::Database(format!("no answer within {deadline:?}"))),
        },
        None => Ok(work.await?),
    }
}

impl From<sqlx::Error> for Fault {
    fn from(error: sqlx::Error) -> Self {
        const DEADLOCK: &str = "40P01";
        const LOCK_TIMEOUT: &str = "55P03";
        match &error {
            sqlx::Error::Database(cause)
                if cause.is_unique_violation()
                    || cause.is_foreign_key_violation()
                    || cause.code().as_deref() == Some(DEADLOCK) =>
            {
                Self::Conflict(cause.message().to_owned())
            }
            sqlx::Error::Database(cause) if cause.code().as_deref() == Some(LOCK_TIMEOUT) => Self::Busy,
            sqlx::Error::ColumnDecode { .. } | sqlx::Error::ColumnNotFound(_) => Self::internal("reading a row", error),
            _ => Self::Database(error.to_string()),
        }
    }
}
