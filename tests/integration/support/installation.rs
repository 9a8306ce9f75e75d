use std::path::PathBuf;
use std::process::Stdio;

use grantd::testing::share_default_key;
use serde_json::Value;
use tempfile::TempDir;
use tokio::io::AsyncWriteExt;
use tokio::process::Command;
use tokio::sync::OnceCell;

use super::PASSWORD;
use super::database::Database;

/// A folder with a config and a database, and the real binary to run commands on them.
pub struct Installation {
    pub database: Database,
    pub folder: TempDir,
    pub issuer: String,
}

#[derive(Debug)]
pub struct Finished {
    pub success: bool,
    pub stdout: String,
    pub stderr: String,
}

impl Installation {
    pub async fn new(issuer: &str, config: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let installation = Self { database: Database::create(folder.path()).await, folder, issuer: issuer.to_owned() };
        installation.write_config(config);
        installation
    }

    /// On SQLite, with a copy of the first such database, which is quicker than migrating each.
    pub async fn fill_with_tables_and_key(&self) {
        static FIRST: OnceCell<Vec<u8>> = OnceCell::const_new();
        let Some(file) = self.database.url.strip_prefix("sqlite://") else {
            return share_default_key(&self.config_path()).await.unwrap();
        };
        let make = async || {
            let first = Self::new("http://localhost", "").await;
            share_default_key(&first.config_path()).await.unwrap();
            std::fs::read(first.folder.path().join("grantd.db")).unwrap()
        };
        std::fs::write(file, FIRST.get_or_init(make).await).unwrap();
    }

    pub fn config_path(&self) -> PathBuf {
        self.folder.path().join("grantd.toml")
    }

    /// Writes `config` below the issuer, the database and the secret key.
    pub fn write_config(&self, config: &str) {
        let (issuer, database) = (&self.issuer, &self.database.url);
        let head =
            format!("issuer = \"{issuer}\"\ndatabase_url = \"{database}\"\nsecret_key = \"{}\"\n", "k".repeat(32));
        std::fs::write(self.config_path(), head + config).unwrap();
    }

    /// The binary, in the folder, with none of the caller's environment.
    pub fn command(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_grantd"));
        command.current_dir(self.folder.path()).env_clear().kill_on_drop(true);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub async fn try_run(&self, arguments: &[&str], stdin: &str) -> Finished {
        let mut child = self.command().args(arguments).spawn().unwrap();
        // A command that has no use for its input may be gone already.
        drop(child.stdin.take().unwrap().write_all(stdin.as_bytes()).await);
        let output = child.wait_with_output().await.unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Finished { success: output.status.success(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// Runs a command that must succeed, with [`PASSWORD`] as its input, and returns its output.
    pub async fn run(&self, arguments: &[&str]) -> String {
        let finished = self.try_run(arguments, PASSWORD).await;
        assert!(finished.success, "grantd {arguments:?}: {}", finished.stderr);
        finished.stdout
    }

    pub async fn run_json(&self, arguments: &[&str]) -> Value {
        serde_json::from_str(&self.run(&[arguments, &["--json"]].concat()).await).unwrap()
    }

    /// Adds a user with [`PASSWORD`], and returns the id.
    pub async fn add_user(&self, name: &str, flags: &[&str]) -> String {
        let said = self.run(&[&["user", "add", name, "--password-stdin"], flags].concat()).await;
        said.trim_end().trim_end_matches('.').rsplit(' ').next().unwrap().to_owned()
    }
}
