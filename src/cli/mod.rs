//! The command line.

mod access;
mod application;
mod config;
mod dev;
mod event;
mod health;
mod import;
mod init;
mod key;
mod logging;
mod names;
mod output;
mod secret;
mod serve;
mod sources;
mod token;
mod user;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

pub use names::Which;
pub use user::Changes as UserChanges;

use crate::admin::{Admin, Refusal};
use crate::config::Config;
use crate::model::Clock;
use crate::model::access::Kind;
use crate::services::Services;

const DEFAULT_CONFIG: &str = "grantd.toml";

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// An OAuth 2.0 and OpenID Connect authorization server.
#[derive(Parser)]
#[command(name = "grantd", version)]
struct Cli {
    /// The config file [default: grantd.toml]
    #[arg(long, short, global = true, env = "GRANTD_CONFIG", value_name = "FILE")]
    config: Option<PathBuf>,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Try it out: a throwaway server on loopback, with a demo application and user
    Dev(dev::Args),
    /// Migrate the database, then serve
    Serve,
    /// Write a commented config with fresh secrets
    Init(init::Args),
    /// Check the config, or print its schema
    #[command(subcommand)]
    Config(config::Command),
    /// Manage users
    #[command(subcommand)]
    User(user::Command),
    /// Manage groups of users
    #[command(subcommand)]
    Group(access::Command<access::GroupFlags>),
    /// Manage roles, which users hold directly, through a group or through another role
    #[command(subcommand)]
    Role(access::Command<access::RoleFlags>),
    /// Manage permissions, which users, groups and roles hold
    #[command(subcommand)]
    Permission(access::Command<access::PermissionFlags>),
    /// See the applications, and delete self-registered ones
    #[command(subcommand)]
    Application(application::Command),
    /// Try or sync an LDAP directory
    #[command(subcommand)]
    Directory(sources::DirectoryCommand),
    /// Let a SCIM client in
    #[command(subcommand)]
    Scim(sources::ScimCommand),
    /// Take over from a directory, SCIM client or provider that is gone
    #[command(subcommand)]
    Source(sources::SourceCommand),
    /// See what has happened
    #[command(subcommand)]
    Event(event::Command),
    /// List and revoke tokens
    #[command(subcommand)]
    Token(token::Command),
    /// Manage signing keys
    #[command(subcommand)]
    Key(key::Command),
    /// Change secret_key
    #[command(subcommand)]
    Secret(secret::Command),
    /// Move an installation of another server over
    #[command(subcommand)]
    Import(import::Command),
    /// Exit with 0 if the server on this machine is alive, for a container's health check
    Health,
    /// Print a script that completes these commands in your shell
    Completions { shell: clap_complete::Shell },
}

pub fn main() -> ExitCode {
    let Cli { config, command } = Cli::parse();
    let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().build();
    match runtime.map_err(Into::into).and_then(|runtime| runtime.block_on(run(command, &ConfigPath(config)))) {
        Ok(()) => ExitCode::SUCCESS,
        // The reader, such as `head`, has seen enough.
        Err(error)
            if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            error.to_string().lines().for_each(|line| drop(writeln!(io::stderr(), "error: {line}")));
            ExitCode::FAILURE
        }
    }
}

async fn run(command: Command, path: &ConfigPath) -> Outcome {
    match command {
        Command::Dev(args) => dev::run(args).await,
        Command::Serve => serve::run(path).await,
        Command::Init(args) => init::run(&args, path),
        Command::Config(command) => config::run(&command, path),
        Command::User(command) => {
            path.administer("user", async |admin, config| user::run(command, admin, config).await).await
        }
        Command::Group(command) => access::run(Kind::Group, command, path).await,
        Command::Role(command) => access::run(Kind::Role, command, path).await,
        Command::Permission(command) => access::run(Kind::Permission, command, path).await,
        Command::Application(command) => {
            path.administer("application", async |admin, _| application::run(command, admin).await).await
        }
        Command::Directory(command) => {
            path.administer("user", async |admin, config| sources::directory(command, admin, config).await).await
        }
        Command::Scim(command) => {
            path.administer("scim token", async |admin, config| sources::scim(command, admin, config).await).await
        }
        Command::Source(command) => {
            path.administer("user", async |admin, _| sources::source(command, admin).await).await
        }
        Command::Event(command) => path.administer("user", async |admin, _| event::run(command, admin).await).await,
        Command::Token(command) => path.administer("token", async |admin, _| token::run(command, admin).await).await,
        Command::Key(command) => path.administer("key", async |admin, _| key::run(command, admin).await).await,
        Command::Secret(command) => path.administer("secret", async |admin, _| secret::run(command, admin).await).await,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "grantd", &mut script);
            Ok(io::stdout().write_all(&script)?)
        }
        Command::Import(command) => import::run(command, path).await,
        Command::Health => health::run(path),
    }
}

struct ConfigPath(Option<PathBuf>);

impl ConfigPath {
    fn or_default(&self) -> &Path {
        self.0.as_deref().unwrap_or(Path::new(DEFAULT_CONFIG))
    }

    /// The file to read, or `None` where the environment alone configures the server.
    fn find(&self) -> Outcome<Option<&Path>> {
        if self.0.is_some() || self.or_default().exists() {
            Ok(Some(self.or_default()))
        } else if std::env::var_os("GRANTD_ISSUER").is_some() {
            Ok(None)
        } else {
            Err(format!("there is no {DEFAULT_CONFIG} here; `grantd init` writes one, and --config FILE names another")
                .into())
        }
    }

    fn load(&self) -> Outcome<Config> {
        Ok(Config::load(self.find()?)?)
    }

    /// Opens the database for a command about one kind of thing. Only a server stores the file's applications.
    async fn administer(&self, kind: &str, work: impl AsyncFnOnce(&Admin<'_>, &Config) -> Outcome) -> Outcome {
        let config = &self.load()?;
        let services = Services::open(config, Clock::system(), None).await?;
        let outcome = work(&Admin::for_command(&services, &config.applications), config).await;
        outcome.map_err(|error| match error.downcast_ref() {
            Some(Refusal::Unknown(what)) if what.contains(&format!("no {kind} ")) => {
                format!("{what}; see `grantd {kind} list`").into()
            }
            _ => error,
        })
    }
}
