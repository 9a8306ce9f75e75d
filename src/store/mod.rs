//! All SQL, a file for each table or task. Each statement is written once, in the SQL that both back ends share.

#[macro_use]
pub mod users;
#[macro_use]
pub mod grants;

pub mod access;
pub mod addresses;
pub mod applications;
mod backend;
mod batch;
mod batcher;
pub mod bulk;
pub mod codes;
pub mod consents;
pub mod counters;
pub mod credentials;
pub mod daily_counts;
pub mod deliveries;
pub mod devices;
pub mod events;
pub mod finder;
pub mod flows;
pub mod identities;
pub mod installation;
pub mod issuance;
pub mod jobs;
pub mod keys;
pub mod links;
pub mod memberships;
pub mod passkeys;
pub mod purge;
pub mod replicas;
pub mod scim_tokens;
pub mod sealed;
pub mod sessions;
pub mod sign_ins;
pub mod sourced;
pub mod token_lists;
pub mod tokens;
pub mod user_lists;

pub use backend::{Db, Transaction};
pub use batcher::Batched;

use backend::{Row, Statement, Value, Write, at_once, in_turn, json, sql};
use batch::{Outcomes, by_digests, in_order};

/// The bounds of the folded names that start with `prefix` and come after `after`: the first included, the second not.
fn name_range(prefix: &str, after: Option<&str>) -> (String, String) {
    let prefix = crate::model::text::fold(prefix);
    let past = after.map(|name| format!("{}\u{1}", crate::model::text::fold(name))).unwrap_or_default();
    (past.max(prefix.clone()), format!("{prefix}\u{10ffff}\u{10ffff}"))
}
