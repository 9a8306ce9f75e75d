//! `grantd key`

use serde::Serialize;
use serde_json::json;

use super::{Outcome, output};
use crate::admin::Admin;
use crate::config::parse_duration;
use crate::model::clock::rfc3339;
use crate::model::key::{KeyRecord, KeyState};
use crate::model::{Algorithm, Seconds, Timestamp};
use crate::server::FOLLOW_EVERY;

#[derive(clap::Subcommand)]
pub enum Command {
    /// List every version of every key
    List {
        #[arg(long)]
        json: bool,
    },
    /// Print a key's X.509 certificate, which Casdoor's SDKs verify tokens with
    Cert(Which),
    /// Publish a new version now, and start signing with it after a delay
    Rotate {
        #[command(flatten)]
        which: Which,
        /// Long enough for verifiers to refresh their keys, or for you to give them the new certificate
        #[arg(long, value_name = "DURATION", default_value = "10m", value_parser = parse_duration)]
        after: Seconds,
    },
    /// Withdraw a leaked key, and the tokens that it signed, at once
    Retire(Which),
}

#[derive(clap::Args)]
pub struct Which {
    /// A key's name, for the version that signs, or the kid of any version
    #[arg(default_value = "RS256")]
    name: String,
}

#[derive(Serialize)]
struct View<'a> {
    name: &'a str,
    kid: &'a str,
    algorithm: Algorithm,
    state: KeyState,
    created_at: String,
    signs_from: String,
    signs_until: Option<String>,
}

pub async fn run(command: Command, admin: &Admin<'_>) -> Outcome {
    let until_replicas_know = || tokio::time::sleep(FOLLOW_EVERY * 3 / 2);
    match command {
        Command::List { json } => list(&admin.keys().await?, admin.now(), json),
        Command::Cert(which) => output::say(admin.certificate(&which.name).await?.trim_end()),
        Command::Rotate { which, after } => {
            let KeyRecord { kid, name, signs_from, .. } = admin.rotate_key(&which.name, after).await?;
            until_replicas_know().await;
            output::say(format!(
                "Published {kid}, which signs for {name} from {}.\n\
                 Apps that pin a certificate need the new one then: grantd key cert {kid}",
                rfc3339(signs_from)
            ))
        }
        Command::Retire(which) => {
            let (retired, successor) = admin.retire_key(&which.name).await?;
            until_replicas_know().await;
            output::say(format!("Retired {retired}. The tokens that it signed are no longer accepted here."))?;
            successor.map_or(Ok(()), |KeyRecord { kid, name, .. }| {
                output::say(format!(
                    "{kid} signs for {name}. Apps that pin a certificate need the new one: grantd key cert {kid}"
                ))
            })
        }
    }
}

fn list(stored: &[KeyRecord], now: Timestamp, as_json: bool) -> Outcome {
    let views: Vec<View<'_>> = stored
        .iter()
        .map(|key| View {
            name: &key.name,
            kid: &key.kid,
            algorithm: key.algorithm,
            state: key.state(now),
            created_at: rfc3339(key.created_at),
            signs_from: rfc3339(key.signs_from),
            signs_until: key.signs_until.map(rfc3339),
        })
        .collect();
    output::list(&views, as_json, ["NAME", "KID", "ALGORITHM", "STATE", "SIGNS FROM"], |view| {
        let state = json!(view.state).as_str().unwrap_or_default().to_owned();
        [view.name.to_owned(), view.kid.to_owned(), view.algorithm.to_string(), state, view.signs_from.clone()]
    })
}
