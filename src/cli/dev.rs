//! `grantd dev`

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};

use super::{Outcome, logging, output};
use crate::admin::access::{self, Members};
use crate::admin::users::{Changes, Holdings, Start};
use crate::admin::{Admin, Named};
use crate::config::{Config, Environment};
use crate::http::Demo;
use crate::model::access::Kind;
use crate::model::application::DEFAULT_ORGANIZATION;
use crate::model::passkey::RelyingParty;
use crate::model::user::Manages;
use crate::model::{Clock, Secret, User, claims, routes};
use crate::server::{self, Server};
use crate::services::Services;
use crate::services::mailer::Mailer;
use crate::store::users::{self, NewUser};
use crate::{crypto, files, signals};

const NAME: &str = "demo";

#[derive(clap::Args)]
pub struct Args {
    /// A loopback address; port 0 picks a free one [default: 127.0.0.1:8000, or a free port if that is taken]
    #[arg(long, value_name = "ADDRESS")]
    listen: Option<SocketAddr>,
}

pub async fn run(args: Args) -> Outcome {
    let listener = match args.listen {
        Some(address) if address.ip().is_loopback() => server::bind(address)?,
        Some(_) => {
            return Err(
                "`grantd dev` listens on loopback only; use `grantd init` and `grantd serve` for anything else".into(),
            );
        }
        None => server::bind(([127, 0, 0, 1], 8000).into()).or_else(|_| server::bind(([127, 0, 0, 1], 0).into()))?,
    };
    let (address, folder) = (listener.local_addr()?, tempfile::Builder::new().prefix("grantd-dev-").tempdir()?);
    let (path, client_secret) = (folder.path().join(super::DEFAULT_CONFIG), hex::encode(crypto::random_bytes::<16>()?));
    // Browsers make no passkey for an IP address, so the same pages are offered under this name too.
    let named = format!("http://localhost:{}", address.port());
    let text = config_text(address, &named, &client_secret);
    files::create_private(&path, text.as_bytes())?;
    // A GRANTD_DATABASE_URL left in the shell must not point the demo at real data.
    let mut config = Config::from_text(Some(&path), &text, Environment::Ignored)?;
    let has_that_name = address.ip() == Ipv4Addr::LOCALHOST || address.ip() == Ipv6Addr::LOCALHOST;
    config.server.relying_party = RelyingParty::at(&named).filter(|_| has_that_name);

    let mut services = server::prepare(&config, Clock::system()).await?;
    let (password, link_key) = (crypto::random_code(b"abcdefghjkmnpqrstuvwxyz23456789", 16)?, crypto::random_token()?);
    let user_id = add_user(&services, &password).await?;
    add_samples(&Admin::for_command(&services, &[])).await?;
    // No mail goes to people who are only samples.
    services.mailer = Some(Mailer::Terminal);
    let demo = Demo {
        client_id: NAME,
        client_secret: Secret::new(&client_secret),
        user_id,
        user_name: NAME,
        link_key: Secret::new(&link_key),
    };
    // Only now, so that the making of the samples does not bury the welcome.
    logging::start(&config.server)?;
    let termination = signals::termination()?;
    let mut server = Server::start(services, listener, Some(demo))?;
    server.work_in_background();

    let (issuer, start, token) = (config.server.issuer.as_str(), Demo::START, routes::TOKEN);
    let passkeys = format!(
        "Add a passkey, and then sign in with it (browsers allow that at localhost only):\n  \
         {named}{start}?to=account&key={link_key}\n  {named}{start}\n\n"
    );
    let passkeys = if has_that_name { passkeys.as_str() } else { "" };
    output::say(format!(
        "grantd is running at {issuer}. Ctrl-C stops it and deletes its data.\n\n\
         Sign in and see the tokens:\n  {issuer}{start}?key={link_key}\n\n\
         Open the admin console:\n  {issuer}{start}?to=console&key={link_key}\n\n\
         {passkeys}Get a token:\n  curl -u {NAME}:{client_secret} -d grant_type=client_credentials {issuer}{token}\n\n  \
         username       {NAME}\n  password       {password}\n  client_id      {NAME}\n  client_secret  {client_secret}\n  \
         redirect_uri   http://localhost/callback (any port)\n  \
         discovery      {issuer}/.well-known/openid-configuration\n  config         {}\n\n\
         Mail is printed here instead of being sent.",
        path.display()
    ))?;
    termination.await;
    server.stop().await;
    Ok(folder.close()?)
}

fn config_text(address: SocketAddr, named: &str, client_secret: &str) -> String {
    let callback = Demo::CALLBACK;
    format!(
        r#"issuer = "http://{address}"
listen = "{address}"

[console]
require_mfa = false

[[applications]]
name = "{NAME}"
display_name = "Demo App"
client_id = "{NAME}"
client_secret = "{client_secret}"
redirect_uris = ["http://{address}{callback}", "http://localhost/callback", "http://127.0.0.1/callback", "{named}{callback}"]
grant_types = ["authorization_code", "refresh_token", "implicit", "password", "client_credentials", "device_code", "token_exchange"]
signup = true
"#
    )
}

async fn add_user(services: &Services, password: &str) -> Outcome<String> {
    let mut user = User::new(DEFAULT_ORGANIZATION, NAME, services.now());
    user.manages = Some(Manages::Installation);
    user.set_email("demo@example.com");
    user.profile.set("display_name", "Demo User");
    let (id, hash) = (user.id.clone(), services.hasher.hash(Secret::new(password)).await?);
    users::insert(&services.db, &[NewUser::new(user, Some(hash))]).await?;
    Ok(id)
}

/// Something to look at in the console.
async fn add_samples(admin: &Admin<'_>) -> Outcome {
    let named = |name| Named { organization: DEFAULT_ORGANIZATION, name };
    let list = |names: &[&str]| names.iter().map(|name| (*name).to_owned()).collect::<Vec<_>>();
    for (name, groups) in
        [("sample-editor", &["staff", "newsroom"][..]), ("sample-clerk", &["staff"]), ("sample-guest", &[])]
    {
        let holdings = Holdings { groups: Some(list(groups)), ..Holdings::default() };
        let changes = Changes { email: Some(format!("{name}@example.com")), holdings, ..Changes::default() };
        admin.add_user(named(name), &changes, &Start::Invitation).await?;
    }
    let members = |name| Members { add: list(&[name]), ..Members::default() };
    admin
        .add_object(Kind::Role, named("editor"), &access::Changes { groups: members("newsroom"), ..Default::default() })
        .await?;
    let (resources, actions) = (Some(list(&["articles"])), Some(list(&["Write"])));
    let publishing = access::Changes { roles: members("editor"), resources, actions, ..Default::default() };
    admin.add_object(Kind::Permission, named("publish"), &publishing).await?;
    let wiki = serde_json::json!({
        "name": "wiki", "display_name": "Sample Wiki", "redirect_uris": ["http://localhost/wiki"], "allowed_groups": ["staff"],
    });
    Ok(admin.add_application(DEFAULT_ORGANIZATION, claims(wiki), false).await.map(drop)?)
}
