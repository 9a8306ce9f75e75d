//! What grantd needs of a session, and sets in it. All of it goes as simple queries, which leave no prepared statement.

use sqlx::{AssertSqlSafe, PgConnection, Row};

use crate::config::database::Postgres;
use crate::model::Fault;

/// Every statement of a request goes by an index. Planning each once saves more than running it, and forbidding the
/// alternatives keeps a plan that was made for a small table good for a full one. For a table that was empty when it was
/// last analyzed, a plan may walk a whole index until autovacuum analyzes it again.
const PLANNER_SETTINGS: &str = "SET plan_cache_mode = force_generic_plan; SET jit = off; SET enable_seqscan = off; \
     SET enable_hashjoin = off; SET enable_mergejoin = off; SET enable_bitmapscan = off";

/// Have PostgreSQL end a statement whose connection was given up, lest those behind a lock use up its connections.
const WATCH_CLIENT: &str = "SET client_connection_check_interval = '1s'";

/// RDS Proxy shares a session until it sees a `SET`. Nothing reads this setting, so no other client is affected.
const PIN: &str = "SET grantd.pin = ''";

pub const READ_ONLY: &str = "the server is read-only: it is a standby, or default_transaction_read_only is on";

pub async fn is_writable(connection: &mut PgConnection) -> sqlx::Result<bool> {
    Ok(ask(connection, "SHOW transaction_read_only").await? == "off")
}

/// Refuses a pooler that lends a server's session for one transaction or statement at a time. Whether it lends
/// the last used or the next in turn, two clients then meet the same process, or one client meets several.
pub async fn refuse_shared(mut connections: [&mut PgConnection; 2]) -> Result<(), Fault> {
    for connection in &mut connections {
        sqlx::raw_sql(PIN).execute(&mut **connection).await?;
    }
    let mut processes = [None, None];
    for turn in [0, 0, 1, 1, 0, 1, 0, 0, 1, 1] {
        let process = ask(connections[turn], "SELECT pg_backend_pid()::text").await?;
        if processes[1 - turn].as_ref() == Some(&process) || *processes[turn].get_or_insert(process.clone()) != process
        {
            return Err(Fault::Internal(
                "database_url leads to a pooler in transaction or statement mode, and grantd needs a session for each \
                 connection; set PgBouncer's pool_mode = session, or connect to PostgreSQL directly"
                    .to_owned(),
            ));
        }
    }
    Ok(())
}

pub async fn keep_alive(connection: &mut PgConnection, settings: &Postgres) -> sqlx::Result<()> {
    let statements: Vec<_> = settings.keepalives.iter().map(|(name, value)| format!("SET {name} = {value}")).collect();
    sqlx::raw_sql(AssertSqlSafe(statements.join("; "))).execute(connection).await.map(drop)
}

pub async fn set_up(connection: &mut PgConnection, settings: &Postgres) -> sqlx::Result<()> {
    sqlx::raw_sql(PLANNER_SETTINGS).execute(&mut *connection).await?;
    keep_alive(connection, settings).await?;
    match sqlx::raw_sql(WATCH_CLIENT).execute(connection).await {
        // Unknown before PostgreSQL 14, and on Windows.
        Ok(_) | Err(sqlx::Error::Database(_)) => Ok(()),
        Err(error) => Err(error),
    }
}

async fn ask(connection: &mut PgConnection, query: &'static str) -> sqlx::Result<String> {
    let rows = sqlx::raw_sql(query).fetch_all(connection).await?;
    rows.first().ok_or(sqlx::Error::RowNotFound)?.try_get(0)
}
