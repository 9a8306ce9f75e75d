//! Running a statement, once or for a whole batch.

use std::borrow::Cow;

use sqlx::postgres::PgArguments;
use sqlx::query::Query;
use sqlx::{AssertSqlSafe, Database, Encode, Postgres, SqlSafeStr, SqlStr, Type};

use super::{Db, Handle, Pending, Row, Value, within};
use crate::model::Fault;

pub struct Statement {
    /// Always made of literals, so no input can reach it.
    pub(super) text: Cow<'static, str>,
    /// For PostgreSQL: arrays that come before the other parameters.
    pub(super) arrays: Vec<Vec<Value>>,
    pub(super) values: Vec<Value>,
}

pub fn sql(text: &'static str) -> Statement {
    Statement { text: text.into(), arrays: Vec::new(), values: Vec::new() }
}

/// Runs the statement with one of sqlx's methods, and brings each back end's result to one type.
macro_rules! dispatch {
    ($statement:expr, $db:expr, $method:ident, $postgres:expr, $sqlite:expr) => {{
        let (statement, db) = ($statement, $db);
        let only_reads = statement.text.starts_with("SELECT");
        within::<_, Fault>(db.deadline, async move {
            match &db.handle {
                Handle::Postgres(pool) => {
                    let mut lease = pool.acquire().await?;
                    let outcome = statement.for_postgres().$method(lease.start()?).await;
                    lease.finish(outcome).map($postgres)
                }
                Handle::PostgresTransaction(open) => {
                    let mut lease = open.lock().await;
                    let outcome = statement.for_postgres().$method(lease.start()?).await;
                    lease.finish(outcome).map($postgres)
                }
                Handle::Sqlite { writer, readers } => {
                    Ok(statement.for_sqlite().$method(if only_reads { readers } else { writer }).await.map($sqlite)?)
                }
                Handle::SqliteTransaction(open) => {
                    Ok(statement.for_sqlite().$method(&mut **open.lock().await).await.map($sqlite)?)
                }
            }
        })
        .await
    }};
}

impl Statement {
    pub fn bind(mut self, value: impl Into<Value>) -> Self {
        self.values.push(value.into());
        self
    }

    /// Puts a literal in the place of a mark, for a part that no parameter can stand for.
    pub fn with(self, mark: &str, part: &'static str) -> Self {
        Self { text: self.text.replace(mark, part).into(), ..self }
    }

    /// The number of rows changed.
    pub fn count(self, db: &Db) -> Pending<'_, u64> {
        Box::pin(async move { dispatch!(self, db, execute, |done| done.rows_affected(), |done| done.rows_affected()) })
    }

    pub async fn run(self, db: &Db) -> Result<(), Fault> {
        self.count(db).await.map(drop)
    }

    /// Whether a conditional write found its row.
    pub async fn changes(self, db: &Db) -> Result<bool, Fault> {
        Ok(self.count(db).await? > 0)
    }

    /// Always reads to the end: SQLite commits a `RETURNING` statement only then.
    fn rows(self, db: &Db) -> Pending<'_, Vec<Row>> {
        Box::pin(async move {
            dispatch!(self, db, fetch_all, |rows| rows.into_iter().map(Row::Postgres).collect(), |rows| rows
                .into_iter()
                .map(Row::Sqlite)
                .collect())
        })
    }

    pub async fn all<T>(self, db: &Db, read: impl Fn(&Row) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
        self.rows(db).await?.iter().map(read).collect()
    }

    pub async fn optional<T>(self, db: &Db, read: impl Fn(&Row) -> Result<T, Fault>) -> Result<Option<T>, Fault> {
        self.rows(db).await?.first().map(read).transpose()
    }

    pub async fn one<T>(self, db: &Db, read: impl Fn(&Row) -> Result<T, Fault>) -> Result<T, Fault> {
        self.optional(db, read).await?.ok_or_else(|| Fault::Internal("an expected row is missing".to_owned()))
    }

    /// Runs a statement that says `= ANY($1)` for all the keys; `bind` supplies `$2` and up.
    /// PostgreSQL takes them in one round trip. SQLite has no round trips, and takes them in turn.
    pub async fn for_keys<T>(
        mut self,
        db: &Db,
        keys: Vec<Value>,
        read: impl Fn(&Row) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        if db.is_postgres() && !keys.is_empty() {
            self.arrays.push(keys);
            return self.all(db, read).await;
        }
        let mut found = Vec::new();
        for key in keys {
            let values = std::iter::once(key).chain(self.values.iter().cloned()).collect();
            let single = Self { text: self.text.replace("ANY($1)", "$1").into(), arrays: Vec::new(), values };
            found.extend(single.all(db, &read).await?);
        }
        Ok(found)
    }

    /// Keeps others from changing the rows that a `SELECT` finds. A SQLite transaction has the whole file to itself.
    pub fn locking(self, transaction: &Db) -> Self {
        if transaction.is_postgres() {
            Self { text: format!("{} FOR NO KEY UPDATE", self.text).into(), ..self }
        } else {
            self
        }
    }

    fn for_postgres(self) -> Query<'static, Postgres, PgArguments> {
        let query = self.arrays.into_iter().fold(sqlx::query(trusted(self.text)), bind_array);
        self.values.into_iter().fold(query, bind_value)
    }

    fn for_sqlite(self) -> Query<'static, sqlx::Sqlite, sqlx::sqlite::SqliteArguments> {
        self.values.into_iter().fold(sqlx::query(trusted(self.text)), bind_value)
    }
}

fn trusted(text: Cow<'static, str>) -> SqlStr {
    AssertSqlSafe(text).into_sql_str()
}

fn bind_value<DB: Database>(query: Query<'static, DB, DB::Arguments>, value: Value) -> Query<'static, DB, DB::Arguments>
where
    Option<String>: Encode<'static, DB> + Type<DB>,
    Option<i64>: Encode<'static, DB> + Type<DB>,
    Option<bool>: Encode<'static, DB> + Type<DB>,
    Option<Vec<u8>>: Encode<'static, DB> + Type<DB>,
{
    match value {
        Value::Text(value) => query.bind(value),
        Value::Integer(value) => query.bind(value),
        Value::Boolean(value) => query.bind(value),
        Value::Bytes(value) => query.bind(value),
    }
}

/// Binds a column of values, which are all of one type.
fn bind_array(
    query: Query<'static, Postgres, PgArguments>,
    column: Vec<Value>,
) -> Query<'static, Postgres, PgArguments> {
    macro_rules! as_array {
        ($variant:ident) => {{
            let unwrap = |value| if let Value::$variant(inner) = value { inner } else { None };
            query.bind(column.into_iter().map(unwrap).collect::<Vec<_>>())
        }};
    }
    match column.first() {
        Some(Value::Text(_)) | None => as_array!(Text),
        Some(Value::Integer(_)) => as_array!(Integer),
        Some(Value::Boolean(_)) => as_array!(Boolean),
        Some(Value::Bytes(_)) => as_array!(Bytes),
    }
}
