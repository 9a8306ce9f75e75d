//! The `memberships` table: which users hold a group, role or permission directly.

use super::{Db, Row, Value, sql};
use crate::model::{Fault, User, text};

/// Each user with an object's id.
pub async fn insert(transaction: &Db, pairs: &[(&User, &str)]) -> Result<(), Fault> {
    let rows =
        pairs.iter().map(|(user, id)| [(&user.id).into(), (*id).into(), text::fold(&user.name).into()]).collect();
    sql("INSERT INTO memberships (user_id, object_id, folded_name) SELECT * FROM ROWS WHERE TRUE ON CONFLICT DO NOTHING")
        .with_rows(rows)
        .run(transaction)
        .await
}

/// Each user's id with an object's.
pub async fn delete(transaction: &Db, pairs: &[(&str, &str)]) -> Result<(), Fault> {
    let rows = pairs.iter().map(|(user_id, id)| [(*user_id).into(), (*id).into()]).collect();
    sql("DELETE FROM memberships WHERE (user_id, object_id) IN (SELECT v.c1, v.c2 FROM ROWS)")
        .with_rows(rows)
        .run(transaction)
        .await
}

/// Each of these users with the id of an object that they hold directly.
pub async fn of_users(db: &Db, ids: &[String]) -> Result<Vec<(String, String)>, Fault> {
    let read = |row: &Row| Ok((row.get("user_id")?, row.get("object_id")?));
    let statement = sql("SELECT user_id, object_id FROM memberships WHERE user_id = ANY($1)");
    statement.for_keys(db, ids.iter().map(Value::from).collect(), read).await
}

/// The logins of all who hold it directly, in order.
pub async fn logins(db: &Db, object_id: &str) -> Result<Vec<String>, Fault> {
    sql("SELECT u.name FROM memberships m JOIN users u ON u.id = m.user_id WHERE m.object_id = $1 ORDER BY m.folded_name")
        .bind(object_id)
        .all(db, |row| row.get("name"))
        .await
}

/// The ids of all who hold it directly.
pub async fn holders(db: &Db, object_id: &str) -> Result<Vec<String>, Fault> {
    sql("SELECT user_id FROM memberships WHERE object_id = $1").bind(object_id).all(db, |row| row.get("user_id")).await
}
