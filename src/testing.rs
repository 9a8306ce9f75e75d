//! The real server with a clock that stands still, for this crate's own tests. Not a stable interface.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use clap::Parser;
use tokio::net::TcpListener;

use crate::admin::Admin;
use crate::admin::users::Start;
use crate::cli::{UserChanges, Which};

use crate::config::Config;
use crate::crypto::signing::KeyMaterial;
use crate::model::{Algorithm, Clock, Fault};
use crate::server::{self, Server};
use crate::services::Services;
use crate::store::keys;

type Outcome<T = ()> = Result<T, Box<dyn Error + Send + Sync>>;

/// Gives a new database the RS256 key that this process made for all of them, since making one takes longer than most tests.
pub async fn share_default_key(config_path: &Path) -> Outcome {
    static KEY: LazyLock<Result<KeyMaterial, Fault>> =
        LazyLock::new(|| KeyMaterial::generate(Algorithm::RS256, Clock::stopped().now()));
    let services = Services::open(&Config::load(Some(config_path))?, Clock::stopped(), None).await?;
    let record = KEY.clone()?.into_record(Algorithm::RS256.name(), &services.vault, services.now())?;
    keys::save(&services.db, &record).await?;
    services.db.close().await;
    Ok(())
}

#[derive(Parser)]
#[command(no_binary_name = true)]
struct NewUser {
    #[command(flatten)]
    who: Which,
    #[command(flatten)]
    changes: UserChanges,
}

/// It does no background work by itself, so a test decides when that happens and never sleeps.
pub struct StillServer {
    server: Server,
    config_path: PathBuf,
}

impl StillServer {
    pub async fn start(config_path: &Path, listener: TcpListener) -> Outcome<Self> {
        let services = server::prepare(&Config::load(Some(config_path))?, Clock::stopped()).await?;
        Ok(Self { server: Server::start(services, listener, None)?, config_path: config_path.to_owned() })
    }

    /// Seconds since the Unix epoch, on the server's clock.
    pub fn now(&self) -> i64 {
        self.server.services.now()
    }

    pub fn advance(&self, seconds: i64) {
        self.server.services.clock.advance(seconds);
    }

    /// Takes the arguments of `grantd user add`, sets no password, and returns the id.
    pub async fn add_user(&self, arguments: &[&str]) -> Outcome<String> {
        let NewUser { who, changes } = NewUser::try_parse_from(arguments)?;
        let (config, who) = (Config::load(Some(&self.config_path))?, who.named().map_err(|error| error.to_string())?);
        let admin = Admin::for_command(&self.server.services, &config.applications);
        Ok(admin.add_user(who, &changes.into(), &Start::Nothing).await?.0.id)
    }

    pub async fn reload(&self) -> Outcome {
        Ok(server::reload(&self.server.services, Some(&self.config_path)).await.map(drop)?)
    }

    /// Notices changes to the keys, and delivers the mail, logout tokens and events that are due.
    pub async fn work(&self) -> Outcome {
        self.server.services.follow_catalog().await?;
        server::run_due_jobs(&self.server.services).await?;
        Ok(server::send_due_events(&self.server.services).await?)
    }

    pub async fn purge(&self) -> Outcome {
        Ok(server::purge(&self.server.services).await?)
    }

    pub async fn stop(self) {
        self.server.stop().await;
    }
}
