//! `grantd secret`

use super::{Outcome, output};
use crate::admin::Admin;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Move the database from a key in previous_secret_keys to secret_key, while the servers run
    Reseal,
}

pub async fn run(Command::Reseal: Command, admin: &Admin<'_>) -> Outcome {
    let count = admin.reseal().await?;
    let values = if count == 1 { "value" } else { "values" };
    output::say(format!(
        "Resealed {count} {values}. All are sealed with secret_key now, so previous_secret_keys can go.\n\
         Keep the old key for as long as you keep backups from before today."
    ))
}
