//! Writing many rows, and to several tables, in one round trip.

use std::borrow::Cow;

use super::{Db, Handle, Statement, Value};
use crate::model::Fault;

/// A statement with its rows, yet to be run. It says `FROM ROWS`, in which `v.c1`, `v.c2` and so on are a row's values.
/// An update finds what to change with `= v.key`, which is the first of them.
#[must_use]
pub struct Write {
    text: Cow<'static, str>,
    columns: Vec<Vec<Value>>,
    rows: usize,
    reads_the_others: bool,
}

impl Statement {
    pub fn with_rows<const N: usize>(self, rows: Vec<[Value; N]>) -> Write {
        let count = rows.len();
        let mut columns: Vec<_> = (0..N).map(|_| Vec::with_capacity(count)).collect();
        for row in rows {
            columns.iter_mut().zip(row).for_each(|(column, value)| column.push(value));
        }
        Write { text: self.text, columns, rows: count, reads_the_others: false }
    }

    /// Completes `INSERT INTO table (columns)`.
    pub fn inserting<const N: usize>(self, rows: Vec<[Value; N]>) -> Write {
        Self { text: format!("{} SELECT * FROM ROWS", self.text).into(), ..self }.with_rows(rows)
    }

    pub async fn insert<const N: usize>(self, db: &Db, rows: Vec<[Value; N]>) -> Result<(), Fault> {
        self.inserting(rows).run(db).await
    }
}

impl Write {
    /// The parts of one statement do not see each other's changes, so this has [`at_once`] run them in turn.
    pub fn reads_the_others(self) -> Self {
        Self { reads_the_others: true, ..self }
    }

    /// For all of the rows, or none. PostgreSQL takes them at once. SQLite has no round trips, and takes them in turn.
    pub async fn run(self, db: &Db) -> Result<(), Fault> {
        if self.rows == 0 {
            return Ok(());
        }
        if db.is_postgres() {
            return with_arrays(self.for_postgres(0), self.columns).run(db).await;
        }
        let own = if matches!(db.handle, Handle::Sqlite { .. }) { Some(db.begin().await?) } else { None };
        let text = self.with_values(|n| format!("${n}")).replace("v.key", "v.c1");
        let mut columns: Vec<_> = self.columns.into_iter().map(Vec::into_iter).collect();
        for _ in 0..self.rows {
            let values = columns.iter_mut().filter_map(Iterator::next).collect();
            Statement { text: text.clone().into(), arrays: Vec::new(), values }
                .run(own.as_deref().unwrap_or(db))
                .await?;
        }
        match own {
            Some(transaction) => transaction.commit().await,
            None => Ok(()),
        }
    }

    fn for_postgres(&self, earlier_parameters: usize) -> String {
        // In `FROM`, `unnest` would first copy each array into a table of its own.
        let text = self.with_values(|n| format!("unnest(${})", earlier_parameters + n));
        // With `=`, a plan that is made while the table is small walks all of it, and is kept while it grows.
        text.replace("= v.key", "BETWEEN v.c1 AND v.c1")
    }

    fn with_values(&self, value: impl Fn(usize) -> String) -> String {
        let values: Vec<String> = (1..=self.columns.len()).map(|n| format!("{} AS c{n}", value(n))).collect();
        self.text.replace("FROM ROWS", &format!("FROM (SELECT {}) AS v", values.join(", ")))
    }
}

pub async fn in_turn(transaction: &Db, writes: Vec<Write>) -> Result<(), Fault> {
    for write in writes {
        write.run(transaction).await?;
    }
    Ok(())
}

/// As one statement, for writes of which no two change the same row. Foreign keys are then checked last, with all the
/// other locks held, so the transaction should be an impatient one.
pub async fn at_once(transaction: &Db, mut writes: Vec<Write>) -> Result<(), Fault> {
    writes.retain(|write| write.rows > 0);
    if !transaction.is_postgres() || writes.len() < 2 || writes.iter().any(|write| write.reads_the_others) {
        return in_turn(transaction, writes).await;
    }
    let (mut parts, mut counts, mut arrays) = (Vec::new(), Vec::new(), Vec::new());
    for (number, write) in writes.into_iter().enumerate() {
        parts.push(format!("w{number} AS ({} RETURNING 1)", write.for_postgres(arrays.len())));
        // Counting makes each part run when its turn comes, so that rows are locked in the usual order.
        counts.push(format!("(SELECT COUNT(*) FROM w{number})"));
        arrays.extend(write.columns);
    }
    with_arrays(format!("WITH {} SELECT {}", parts.join(", "), counts.join(", ")), arrays).run(transaction).await
}

fn with_arrays(text: String, arrays: Vec<Vec<Value>>) -> Statement {
    Statement { text: text.into(), arrays, values: Vec::new() }
}
