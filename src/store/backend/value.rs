//! Values on their way into and out of either back end.

use serde::Serialize;
use serde::de::DeserializeOwned;
use sqlx::postgres::PgRow;
use sqlx::sqlite::SqliteRow;
use sqlx::{Column as _, Decode, Postgres, Row as _, Sqlite, Type};

use crate::model::{Digest, Fault, Resource, Scope};

/// A parameter. A null keeps its type, which PostgreSQL needs.
#[derive(Clone)]
pub enum Value {
    Text(Option<String>),
    Integer(Option<i64>),
    Boolean(Option<bool>),
    Bytes(Option<Vec<u8>>),
}

macro_rules! values {
    ($($source:ty => $variant:ident($convert:expr),)*) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Some(value).into()
            }
        }

        impl From<Option<$source>> for Value {
            fn from(value: Option<$source>) -> Self {
                Self::$variant(value.map($convert))
            }
        }
    )*};
}

values! {
    &str => Text(storable),
    &String => Text(|text| storable(text)),
    String => Text(|text| if text.contains('\0') { storable(&text) } else { text }),
    &Scope => Text(Scope::to_string),
    &Resource => Text(|resource| resource.stored().to_owned()),
    i64 => Integer(i64::from),
    u32 => Integer(i64::from),
    bool => Boolean(bool::from),
    &[u8] => Bytes(<[u8]>::to_vec),
    Digest => Bytes(|digest| digest.0.to_vec()),
}

/// PostgreSQL refuses NUL in text, which would turn a stranger's odd input into an outage's error.
fn storable(text: &str) -> String {
    if text.contains('\0') { text.replace('\0', "\u{fffd}") } else { text.to_owned() }
}

pub fn json(value: &impl Serialize) -> Result<Value, Fault> {
    serde_json::to_string(value)
        .map(|text| Value::Text(Some(text)))
        .map_err(|error| Fault::internal("writing a row", error))
}

pub enum Row {
    Postgres(PgRow),
    Sqlite(SqliteRow),
}

impl Row {
    pub fn get<'r, T>(&'r self, column: &str) -> Result<T, Fault>
    where
        T: Decode<'r, Postgres> + Type<Postgres> + Decode<'r, Sqlite> + Type<Sqlite>,
    {
        Ok(match self {
            // Comparing the names is quicker than sqlx's hashing of one.
            Self::Postgres(row) => match row.columns().iter().position(|each| each.name() == column) {
                Some(index) => row.try_get(index)?,
                None => row.try_get(column)?,
            },
            Self::Sqlite(row) => row.try_get(column)?,
        })
    }

    /// Whether a nullable time is set.
    pub fn is_set(&self, column: &str) -> Result<bool, Fault> {
        Ok(self.get::<Option<i64>>(column)?.is_some())
    }

    /// Reads text through a parser that only damage could make fail.
    pub fn parsed<T>(&self, column: &str, parse: impl FnOnce(&str) -> Option<T>) -> Result<T, Fault> {
        parse(self.get(column)?).ok_or_else(|| damaged(column))
    }

    pub fn json<T: DeserializeOwned>(&self, column: &str) -> Result<T, Fault> {
        self.parsed(column, |text| serde_json::from_str(text).ok())
    }

    pub fn scope(&self, column: &str) -> Result<Scope, Fault> {
        self.parsed(column, Scope::parse)
    }

    pub fn resource(&self, column: &str) -> Result<Option<Resource>, Fault> {
        self.get::<Option<&str>>(column)?
            .map(|text| Resource::from_stored(text).map_err(|_| damaged(column)))
            .transpose()
    }

    pub fn optional_digest(&self, column: &str) -> Result<Option<Digest>, Fault> {
        self.get::<Option<&[u8]>>(column)?
            .map(|bytes| bytes.try_into().map(Digest).map_err(|_| damaged(column)))
            .transpose()
    }

    pub fn digest(&self, column: &str) -> Result<Digest, Fault> {
        self.optional_digest(column)?.ok_or_else(|| damaged(column))
    }
}

fn damaged(column: &str) -> Fault {
    Fault::Internal(format!("a stored value in the column {column} is damaged"))
}
