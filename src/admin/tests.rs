//! Every operation, tried by every kind of actor in its own organization and in another.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};

use super::applications::{SecretChange, version_of};
use super::lists::Listing;
use super::sources::{Pick, SyncMode};
use super::tokens::Whose;
use super::users::{Changes, Holdings, Start};
use super::{Actor, Admin, Named, Outcome, Paging, Refusal, access, events, users};
use crate::accounts::passwords::Credentials;
use crate::config::Config;
use crate::model::access::Kind;
use crate::model::application::Origin;
use crate::model::source::{Source, SourceGroup};
use crate::model::user::{Identity, Manages};
use crate::model::{Application, Claims, Clock, GrantType, Scope, Secret, TokenRecord, User, new_id};
use crate::model::{Authentication, Digest, Method, Session, claims};
use crate::services::Services;
use crate::services::mailer::Mailer;
use crate::store;
use crate::store::applications::{RegisteredClient, Registration};

/// All but the first are of the organization `home`.
const ACTORS: &str = "shell installer manager manager-outside-console admin user admins-token-at-api admins-token-at-plain \
    managers-token-at-users plain api users access applications";
/// Those whose rights hold in other organizations too.
const EVERYWHERE: &str = "shell installer";

const HOST: &str = "shell";
const INSTALLATION: &str = "shell installer";
const MANAGERS: &str = "shell installer manager";
const USERS: &str = "shell installer manager users";
const ACCESS: &str = "shell installer manager access";
const APPLICATIONS: &str = "shell installer manager applications";
const ADMINS: &str = "shell installer manager admin admins-token-at-api api users access applications";

/// An operation, or one way of using it; who may; and the event that it stores.
const RULES: &[(&str, &str, &str)] = &[
    ("user", ADMINS, ""),
    ("user_by_login", ADMINS, ""),
    ("user_by_email", ADMINS, ""),
    ("users_by_id", ADMINS, ""),
    ("find users", ADMINS, ""),
    ("find objects", ACCESS, ""),
    ("find events", USERS, ""),
    ("find sign-ins", USERS, ""),
    ("objects_by_id", ACCESS, ""),
    ("events_by_id", USERS, ""),
    ("sign_ins", USERS, ""),
    ("enforce", ACCESS, ""),
    ("check_password", USERS, ""),
    ("keys_of", APPLICATIONS, ""),
    ("keys_of with the name of one's own", "shell installer manager plain api users access applications", ""),
    ("deliveries", INSTALLATION, ""),
    ("delivery", INSTALLATION, ""),
    ("send_again", INSTALLATION, "webhook_resent"),
    ("change_user in a manager's login", MANAGERS, "user_changed"),
    ("change_user in a manager's status", MANAGERS, "user_disabled"),
    ("users", ADMINS, ""),
    ("add_user", USERS, "user_added"),
    ("add_user with a group", MANAGERS, "user_added"),
    ("add_user as an admin", MANAGERS, "user_added"),
    ("change_user", USERS, "user_changed"),
    ("change_user in groups", ACCESS, "user_changed"),
    ("change_user to an admin", MANAGERS, "user_changed"),
    ("change_user to a manager", MANAGERS, "user_changed"),
    ("change_user to an installer", INSTALLATION, "user_changed"),
    ("change_user from an installer", INSTALLATION, "user_changed"),
    ("change_user at a manager's address", MANAGERS, "user_changed"),
    ("set_password", USERS, "password_set"),
    ("set_password of a manager", MANAGERS, "password_set"),
    ("invite_again", USERS, "user_invited"),
    ("invite_again an installer", INSTALLATION, "user_invited"),
    ("reset_second_factor", USERS, "second_factor_reset"),
    ("passkeys", USERS, ""),
    ("remove_passkey", USERS, "passkey_removed"),
    ("remove_passkey of a manager", MANAGERS, "passkey_removed"),
    ("unlink", USERS, "user_unlinked"),
    ("set_disabled", USERS, "user_disabled"),
    ("delete_user", USERS, "user_deleted"),
    ("delete_user who is an installer", INSTALLATION, "user_deleted"),
    ("preview_users", USERS, ""),
    ("import_users", USERS, "users_imported"),
    ("import_users with a group", MANAGERS, "users_imported"),
    ("export_users", USERS, ""),
    ("object", ACCESS, ""),
    ("objects", ACCESS, ""),
    ("members", ACCESS, ""),
    ("add_object", ACCESS, "role_added"),
    ("change_object", ACCESS, "group_changed"),
    ("delete_object", ACCESS, "group_deleted"),
    ("applications", APPLICATIONS, ""),
    ("application", APPLICATIONS, ""),
    ("application that registered itself", INSTALLATION, ""),
    ("delete_application", INSTALLATION, "application_deleted"),
    ("own_applications", APPLICATIONS, ""),
    ("registered_clients", INSTALLATION, ""),
    ("preview_tokens", APPLICATIONS, ""),
    ("certificate_for", APPLICATIONS, ""),
    ("add_application", APPLICATIONS, "application_added"),
    ("add_application with its own client id", INSTALLATION, "application_added"),
    ("add_application that manages users", MANAGERS, "application_added"),
    ("add_application with a resource", INSTALLATION, "application_added"),
    ("change_application", APPLICATIONS, "application_changed"),
    ("change_secrets", APPLICATIONS, "application_changed"),
    ("delete_application of the console", APPLICATIONS, "application_deleted"),
    ("holdings", ACCESS, ""),
    ("sessions", USERS, ""),
    ("end_session", USERS, "session_ended"),
    ("sign_out", USERS, "tokens_revoked"),
    ("sign_out an installer", INSTALLATION, "tokens_revoked"),
    ("send_reset", USERS, "reset_sent"),
    ("overview", USERS, ""),
    ("organizations", INSTALLATION, ""),
    ("stored_event", USERS, ""),
    ("events", USERS, ""),
    ("tokens", ADMINS, ""),
    ("count_tokens", ADMINS, ""),
    ("token", ADMINS, ""),
    ("revoke_token", ADMINS, "token_revoked"),
    ("revoke_tokens", ADMINS, "tokens_revoked"),
    ("keys", INSTALLATION, ""),
    ("certificate", INSTALLATION, ""),
    ("rotate_key", INSTALLATION, "key_rotated"),
    ("retire_key", INSTALLATION, "key_retired"),
    ("provisioned_users", "users", ""),
    ("count_provisioned_users", "users", ""),
    ("provision_user", "users", "user_added"),
    ("deprovision_user", "users", "user_deleted"),
    ("provisioned_groups", "access", ""),
    ("count_provisioned_groups", "access", ""),
    ("provision_group", "access", "group_added"),
    ("deprovision_group", "access", "group_deleted"),
    ("add_scim_token", HOST, "scim_token_added"),
    ("scim_tokens", HOST, ""),
    ("revoke_scim_token", HOST, "scim_token_revoked"),
    ("sync_directory", HOST, ""),
    ("test_directory", HOST, ""),
    ("test_directory_user", HOST, ""),
    ("release_source", HOST, "source_released"),
    ("reseal", HOST, ""),
    ("commit_import", HOST, "imported"),
];

const PAGE: Paging<'static> = Paging { after: None, size: 10 };

/// Tries it on what [`World::prepare`] has made.
async fn attempt(case: &str, shared: &Arc<Services>, admin: &Admin<'_>, it: Named<'_>) -> Outcome {
    let (organization, password) = (Some(it.organization), Secret::new("orbit walnut ladder 42"));
    let new = Named { name: &format!("new-{}", it.name), ..it };
    let with = |change: fn(&mut Changes)| {
        let mut changes = Changes::default();
        change(&mut changes);
        changes
    };
    let in_group =
        with(|changes| changes.holdings = Holdings { groups: Some(vec!["a".into()]), ..Holdings::default() });
    let as_admin = with(|changes| changes.admin = Some(true));
    let managing = |what| Changes { manages: Some(what), ..Changes::default() };
    let at_address = Changes { email: Some(format!("{}@example.com", it.name)), ..Changes::default() };
    let joining = access::Members { add: vec![it.name.to_owned()], ..Default::default() };
    let joining = access::Changes { users: joining, ..Default::default() };
    let whose = Whose { organization, ..Whose::default() };
    let (typed, shell) = (&format!("typed-{}", it.name), Admin::new(admin.services, Actor::CommandLine));
    let version = async || version_of(&shell.application(typed).await.unwrap().application);
    let adding = async |more: Value| {
        let settings = claims(json!({ "name": new.name })).into_iter().chain(claims(more)).collect();
        admin.add_application(it.organization, settings, true).await.map(drop)
    };
    let find = async |listing| admin.find(it.organization, listing, Default::default()).await.map(drop);
    let delivery = async || shell.deliveries(false, PAGE).await.unwrap().remove(0).id;
    let unless_unknown = |outcome: Outcome| match outcome {
        Err(Refusal::Unknown(cause)) if cause.contains("no directory") => Ok(()),
        other => other,
    };
    match case {
        "user_by_email" => admin.user_by_email(it.organization, it.name).await.map(drop),
        "users_by_id" => admin.users_by_id(it.organization, &[]).await.map(drop),
        "find users" => find(Listing::Users { in_group: None }).await,
        "find objects" => find(Listing::Objects { kind: Kind::Group, with_role: None }).await,
        "find events" => find(Listing::Events).await,
        "find sign-ins" => find(Listing::SignIns).await,
        "objects_by_id" => admin.objects_by_id(it.organization, &[]).await.map(drop),
        "events_by_id" => admin.events_by_id(it.organization, &[]).await.map(drop),
        "sign_ins" => admin.sign_ins(it.organization, &[]).await.map(drop),
        "enforce" => admin.enforce(it.organization, access::Among::All, &[]).await.map(drop),
        "check_password" => {
            let (organization, login, address) =
                (it.organization.to_owned(), it.name.to_owned(), [127, 0, 0, 1].into());
            let credentials = Credentials { organization, login, password, address, browser_id: None, client_id: None };
            admin.check_password(shared, credentials).await.map(drop)
        }
        "keys_of" => admin.keys_of(it.organization, None).await.map(drop),
        "keys_of with the name of one's own" => admin.keys_of(it.organization, Some("ES256")).await.map(drop),
        "deliveries" => admin.deliveries(false, PAGE).await.map(drop),
        "delivery" => admin.delivery(&delivery().await).await.map(drop),
        "send_again" => admin.send_again(&delivery().await).await,
        "change_user in a manager's login" => {
            admin.change_user(it, &Changes { name: Some(new.name.to_owned()), ..Changes::default() }).await.map(drop)
        }
        "change_user in a manager's status" => {
            admin.change_user(it, &with(|changes| changes.disabled = Some(true))).await.map(drop)
        }
        "provisioned_users" => admin.provisioned_users(it.organization, Pick::Id(it.name)).await.map(drop),
        "count_provisioned_users" => admin.count_provisioned_users(it.organization).await.map(drop),
        "provision_user" => {
            let facts = User::new(it.organization, new.name, 0).facts();
            admin.provision_user(it.organization, None, |_| Ok((facts, Claims::new()))).await.map(drop)
        }
        "deprovision_user" => admin.deprovision_user(it.organization, it.name).await,
        "provisioned_groups" => admin.provisioned_groups(it.organization, Pick::Id(it.name), true).await.map(drop),
        "count_provisioned_groups" => admin.count_provisioned_groups(it.organization).await.map(drop),
        "provision_group" => {
            let group = SourceGroup { key: None, name: new.name.to_owned() };
            admin.provision_group(it.organization, None, |_| Ok((group, BTreeSet::new()))).await.map(drop)
        }
        "deprovision_group" => admin.deprovision_group(it.organization, it.name).await,
        "add_scim_token" => admin.add_scim_token("home-users").await.map(drop),
        "scim_tokens" => admin.scim_tokens().await.map(drop),
        "revoke_scim_token" => admin.revoke_scim_token(&shell.scim_tokens().await?[0].id).await,
        "sync_directory" => {
            unless_unknown(admin.sync_directory("gone", SyncMode { dry_run: true, force: false }).await.map(drop))
        }
        "test_directory" => unless_unknown(admin.test_directory("gone").await.map(drop)),
        "test_directory_user" => unless_unknown(admin.test_directory_user("gone", it.name).await.map(drop)),
        "release_source" => admin.release_source(it.organization, &Source::Scim("home-users".into())).await.map(drop),
        "own_applications" => admin.own_applications(organization).await.map(drop),
        "registered_clients" => admin.registered_clients(PAGE).await.map(drop),
        "preview_tokens" => admin.preview_tokens(typed, it.name, &Scope::default()).await.map(drop),
        "certificate_for" => admin.certificate_for(typed).await.map(drop),
        "add_application" => adding(json!({})).await,
        "add_application with its own client id" => adding(json!({ "client_id": new.name })).await,
        "add_application that manages users" => adding(json!({ "manage": ["users"] })).await,
        "add_application with a resource" => adding(json!({ "resources": [format!("urn:api:{}", it.name)] })).await,
        "change_application" => admin.change_application(typed, &version().await, Claims::new()).await.map(drop),
        "change_secrets" => admin.change_secrets(typed, &version().await, SecretChange::Add).await.map(drop),
        "delete_application of the console" => admin.delete_application(typed).await.map(drop),
        "holdings" => admin.holdings(it).await.map(drop),
        "sessions" => admin.sessions(it).await.map(drop),
        "end_session" => admin.end_session(it, it.name).await,
        "sign_out" | "sign_out an installer" => admin.sign_out(it).await,
        "send_reset" => admin.send_reset(it).await.map(drop),
        "overview" => admin.overview(it.organization).await.map(drop),
        "organizations" => admin.organizations().await.map(drop),
        "stored_event" => {
            let newest = shell.events(events::Filter { organization, ..Default::default() }, PAGE).await?;
            admin.stored_event(&newest[0].id).await.map(drop)
        }
        "user" => admin.user(it).await.map(drop),
        "user_by_login" => admin.user_by_login(it).await.map(drop),
        "users" => admin.users(users::Filter { organization, ..Default::default() }, PAGE).await.map(drop),
        "add_user" => admin.add_user(new, &Changes::default(), &Start::Invitation).await.map(drop),
        "add_user with a group" => admin.add_user(new, &in_group, &Start::Invitation).await.map(drop),
        "add_user as an admin" => admin.add_user(new, &as_admin, &Start::Invitation).await.map(drop),
        "change_user" | "change_user at a manager's address" => admin.change_user(it, &at_address).await.map(drop),
        "change_user in groups" => admin.change_user(it, &in_group).await.map(drop),
        "change_user to an admin" => admin.change_user(it, &as_admin).await.map(drop),
        "change_user to a manager" => admin.change_user(it, &managing(Some(Manages::Organization))).await.map(drop),
        "change_user to an installer" => admin.change_user(it, &managing(Some(Manages::Installation))).await.map(drop),
        "change_user from an installer" => admin.change_user(it, &managing(None)).await.map(drop),
        "set_password" | "set_password of a manager" => admin.set_password(it, &password).await.map(drop),
        "invite_again" | "invite_again an installer" => admin.invite_again(it).await.map(drop),
        "reset_second_factor" => admin.reset_second_factor(it).await.map(drop),
        "passkeys" => admin.passkeys(it).await.map(drop),
        "remove_passkey" | "remove_passkey of a manager" => admin.remove_passkey(it, it.name).await.map(drop),
        "unlink" => admin.unlink(it, "idp").await.map(drop),
        "set_disabled" => admin.set_disabled(it, true).await.map(drop),
        "delete_user" | "delete_user who is an installer" => admin.delete_user(it).await.map(drop),
        "preview_users" | "import_users" | "import_users with a group" => {
            let text = format!("login,groups\n{},{}", new.name, if case.ends_with("group") { "a" } else { "" });
            let file = users::RosterFile { bytes: text.as_bytes(), encoding: None };
            match case {
                "preview_users" => sendable(admin.preview_users(it.organization, file)).await.map(drop),
                _ => sendable(admin.import_users(it.organization, file, false, &|_, _| ())).await.map(drop),
            }
        }
        "export_users" => sendable(admin.export_users(it.organization)).await.map(drop),
        "object" => admin.object(Kind::Group, it).await.map(drop),
        "objects" => admin.objects(Kind::Group, organization, "", PAGE).await.map(drop),
        "members" => admin.members(Kind::Group, it, PAGE).await.map(drop),
        "add_object" => admin.add_object(Kind::Role, new, &joining).await.map(drop),
        "change_object" => admin.change_object(Kind::Group, it, &joining).await.map(drop),
        "delete_object" => admin.delete_object(Kind::Group, it).await.map(drop),
        "applications" => admin.applications(organization, PAGE).await.map(drop),
        "application" => admin.application(&format!("{}-plain", it.organization)).await.map(drop),
        "application that registered itself" => admin.application(it.name).await.map(drop),
        "delete_application" => admin.delete_application(it.name).await.map(drop),
        "events" => admin.events(events::Filter { organization, ..Default::default() }, PAGE).await.map(drop),
        "tokens" => admin.tokens(whose, PAGE, 0).await.map(drop),
        "count_tokens" => admin.count_tokens(whose).await.map(drop),
        "token" => admin.token(it.name).await.map(drop),
        "revoke_token" => admin.revoke_token(it.name, true).await,
        "revoke_tokens" => admin.revoke_tokens(Whose { user: Some(it), ..Whose::default() }).await,
        "keys" => admin.keys().await.map(drop),
        "certificate" => admin.certificate("ES256").await.map(drop),
        "rotate_key" => admin.rotate_key("ES256", 0).await.map(drop),
        "retire_key" => admin.retire_key("ES256").await.map(drop),
        "reseal" => match admin.reseal().await {
            Err(Refusal::Fault(fault)) if fault.to_string().contains("sealed with secret_key already") => Ok(()),
            other => other.map(drop),
        },
        "commit_import" => admin.commit_import(admin.services.db.begin().await?, "export.json", 0).await,
        _ => panic!("no way to try {case}"),
    }
}

/// A request's handler may move between threads.
fn sendable<T: Send>(operation: T) -> T {
    operation
}

struct World {
    services: Arc<Services>,
    _folder: tempfile::TempDir,
}

impl World {
    async fn new() -> Self {
        let (folder, mut text) = (tempfile::tempdir().unwrap(), String::from("issuer = 'http://localhost'\n"));
        for (organization, name, right) in [
            ("away", "plain", ""),
            ("home", "plain", ""),
            ("home", "api", "admin_api = true"),
            ("home", "users", "manage = ['users']"),
            ("home", "access", "manage = ['access']"),
            ("home", "applications", "manage = ['applications']"),
        ] {
            text += &format!(
                "[[applications]]\nname = '{organization}-{name}'\nclient_id = '{organization}-{name}'\n{right}\n\
                 organization = '{organization}'\nclient_secret = 'a-client-secret-for-tests'\n\
                 grant_types = ['client_credentials']\nsigning_algorithm = 'ES256'\n"
            );
        }
        let secret = "A".repeat(32);
        text +=
            &format!("[[webhooks]]\nurl = 'http://localhost'\nsecret = 'whsec_{secret}'\nevents = ['group_added']\n");
        let path = folder.path().join("grantd.toml");
        std::fs::write(&path, text).unwrap();
        let config = Config::load(Some(&path)).unwrap();
        let mut services = Services::open(&config, Clock::stopped(), None).await.unwrap();
        services.mailer = Some(Mailer::Terminal);
        services.apply(&config, &[]).await.unwrap();
        Self { services: Arc::new(services), _folder: folder }
    }

    fn application(&self, organization: &str, name: &str) -> Arc<Application> {
        self.services.catalog().by_name(&format!("{organization}-{name}")).unwrap()
    }

    fn admin(&self, actor: &str) -> Admin<'_> {
        let user = |admin, manages| Box::new(User { admin, manages, ..User::new("home", actor, 0) });
        let (manager, at) = (Some(Manages::Organization), |name| self.application("home", name));
        let actor = match actor {
            "shell" => Actor::CommandLine,
            "installer" => Actor::User { user: user(false, Some(Manages::Installation)), in_console: true },
            "manager" => Actor::User { user: user(false, manager), in_console: true },
            "manager-outside-console" => Actor::User { user: user(false, manager), in_console: false },
            "admin" => Actor::User { user: user(true, None), in_console: true },
            "user" => Actor::User { user: user(false, None), in_console: true },
            "admins-token-at-api" => Actor::Delegate { user: user(true, None), application: at("api") },
            "admins-token-at-plain" => Actor::Delegate { user: user(true, None), application: at("plain") },
            "managers-token-at-users" => Actor::Delegate { user: user(false, manager), application: at("users") },
            application => Actor::Application(at(application)),
        };
        Admin::new(&self.services, actor)
    }

    /// A user, a group, a token record and a self-registered client, all of this name.
    async fn prepare(&self, case: &str, it: Named<'_>) {
        let (shell, db, now) = (self.admin("shell"), &self.services.db, self.services.now());
        let is_about = |rank: &str| case.contains(rank) && !case.contains(" to ");
        let manages = (is_about("installer").then_some(Manages::Installation))
            .or(is_about("manager").then_some(Manages::Organization));
        let changes =
            Changes { manages: Some(manages), email: Some(format!("{}@example.net", it.name)), ..Changes::default() };
        let password = Start::Password(Secret::new("orbit walnut ladder 42"));
        let start = if case == "check_password" { &password } else { &Start::Invitation };
        let (user, _) = shell.add_user(it, &changes, start).await.unwrap();
        shell.add_object(Kind::Group, it, &Default::default()).await.unwrap();
        if ["preview_tokens", "certificate_for", "change_application", "change_secrets"].contains(&case)
            || case.ends_with("console")
        {
            shell
                .add_application(it.organization, claims(json!({ "name": format!("typed-{}", it.name) })), true)
                .await
                .unwrap();
        }
        if case.starts_with("deprovision") || case == "release_source" {
            let (id, name) = (it.name.to_owned(), format!("own-{}", it.name));
            let mut own = User { id: id.clone(), ..User::new(it.organization, &name, now) };
            own.take_facts(&Source::Scim("home-users".into()), &own.facts());
            store::users::insert(db, &[store::users::NewUser::new(own, None)]).await.unwrap();
            let group = crate::model::access::Object::new(it.organization, Kind::Group, &name, now);
            let source = Some(Source::Scim("home-access".into()));
            store::access::save(db, &crate::model::access::Object { id, source, ..group }).await.unwrap();
        }
        if case == "revoke_scim_token" {
            shell.add_scim_token("home-users").await.unwrap();
        }
        if case == "end_session" {
            let (id, authentication) = (it.name.to_owned(), Authentication::new(&user, Method::Password, now));
            let session =
                Session { id, authentication, user_agent: String::new(), address: String::new(), expires_at: now + 60 };
            store::sessions::save(db, &session, Digest::of(it.name)).await.unwrap();
        }
        if case.starts_with("remove_passkey") {
            let (id, user_id, credential_id) = (it.name.to_owned(), user.id.clone(), user.id.clone().into_bytes());
            let passkey = crate::model::passkey::Passkey { id, user_id, credential_id, ..Default::default() };
            store::passkeys::insert(db, &[passkey]).await.unwrap();
        }
        if case == "unlink" {
            let (provider, kind, subject) = ("idp".to_owned(), "oidc".to_owned(), it.name.to_owned());
            let User { id: user_id, organization, .. } = user;
            let link = Identity { user_id, organization, provider, kind, subject, sealed_token: None, updated_at: now };
            store::identities::insert(db, &[link]).await.unwrap();
        }
        let plain = self.application(it.organization, "plain");
        store::tokens::inserting([token(it.name, &plain.client_id, now)].iter()).run(db).await.unwrap();
        let (name, client_id) = (it.name.to_owned(), it.name.to_owned());
        let application = Application { name, client_id, origin: Origin::Registered, ..(*plain).clone() };
        let registration = Registration { metadata: Claims::new(), issued_at: now, token: None, fresh_until: None };
        let client = RegisteredClient { application, registration, expires_at: now + 60 };
        assert!(store::applications::insert_registered(db, &client, u32::MAX, now).await.unwrap());
    }

    /// The id, name and actor of the newest few.
    async fn events(&self) -> Vec<[String; 3]> {
        let newest = store::events::page(&self.services.db, Default::default(), 3).await.unwrap();
        newest.into_iter().map(|event| [event.id, event.name, event.actor.unwrap()]).collect()
    }
}

fn token(id: &str, client_id: &str, now: i64) -> TokenRecord {
    TokenRecord {
        id: id.to_owned(),
        grant_id: None,
        grant_type: GrantType::ClientCredentials,
        client_id: client_id.to_owned(),
        subject: client_id.to_owned(),
        scope: Scope::default(),
        resource: None,
        kid: String::new(),
        access_digest: None,
        id_digest: None,
        refresh_digest: None,
        dpop_jkt: None,
        secretless: false,
        issued_at: now,
        access_expires_at: now + 60,
        refresh_expires_at: None,
        refreshed_at: None,
        revoked: false,
    }
}

fn is_among(list: &str, actor: &str) -> bool {
    list.split_whitespace().any(|each| each == actor)
}

#[tokio::test]
async fn each_actor_may_do_at_home_what_the_table_says_and_nothing_else() {
    try_every_rule_in("home").await;
}

#[tokio::test]
async fn each_actor_may_do_elsewhere_what_the_table_says_and_nothing_else() {
    try_every_rule_in("away").await;
}

async fn try_every_rule_in(organization: &str) {
    let world = World::new().await;
    for &(case, allowed, event) in RULES {
        let mut name = String::new();
        for actor in ACTORS.split_whitespace() {
            if name.is_empty() {
                name = new_id();
                world.prepare(case, Named { organization, name: &name }).await;
            }
            let (admin, what) = (world.admin(actor), format!("{actor}: {case} in {organization}"));
            let before = world.events().await;
            let outcome = attempt(case, &world.services, &admin, Named { organization, name: &name }).await;
            let new = world.events().await.into_iter().filter(|each| !before.contains(each));
            let stored: Vec<_> = new.map(|[_, name, actor]| (name, actor)).collect();
            if !is_among(allowed, actor) || (organization == "away" && !is_among(EVERYWHERE, actor)) {
                // Another organization's token or application looks like one that does not exist.
                let is_hidden = organization == "away" && matches!(outcome, Err(Refusal::Unknown(_)));
                let is_out_of_reach = case.ends_with("resource") && matches!(outcome, Err(Refusal::Mistakes(_)));
                assert!(
                    is_hidden || is_out_of_reach || matches!(outcome, Err(Refusal::Forbidden(_))),
                    "{what}: {outcome:?}"
                );
                assert_eq!(stored, [], "{what}");
            } else if event.is_empty() {
                assert!(outcome.is_ok() && stored.is_empty(), "{what}: {outcome:?}");
            } else {
                assert_eq!(stored, [(event.to_owned(), admin.actor.name())], "{what}: {outcome:?}");
                assert!(outcome.is_ok(), "{what}");
                world.services.clock.advance(1);
                name.clear();
            }
        }
    }
}

#[tokio::test]
async fn a_list_that_names_no_organization_has_only_the_actors_own() {
    let world = World::new().await;
    for organization in ["home", "away"] {
        world.prepare("", Named { organization, name: &new_id() }).await;
    }
    for (actor, expected) in [("manager", "home"), ("installer", "away home")] {
        let admin = world.admin(actor);
        let users = admin.users(Default::default(), PAGE).await.unwrap();
        let groups = admin.objects(Kind::Group, None, "", PAGE).await.unwrap();
        let applications = admin.applications(None, PAGE).await.unwrap();
        let tokens = admin.tokens(Whose::default(), PAGE, 0).await.unwrap();
        let events = admin.events(Default::default(), PAGE).await.unwrap();
        let lists: [BTreeSet<String>; 5] = [
            users.into_iter().map(|each| each.organization).collect(),
            groups.into_iter().map(|each| each.organization).collect(),
            applications.into_iter().map(|each| each.application.organization).collect(),
            tokens.into_iter().map(|each| each.organization).collect(),
            events.into_iter().filter_map(|each| each.organization).collect(),
        ];
        assert_eq!(lists.map(|list| Vec::from_iter(list).join(" ")), [expected; 5], "{actor}");
    }
}

fn operations_in(folder: &Path) -> BTreeSet<String> {
    let of_path = |path: &Path| match std::fs::read_to_string(path) {
        Ok(source) => (source.lines())
            .filter_map(|line| Some(line.trim().strip_prefix("pub async fn ")?.split(['(', '<']).next()?.to_owned()))
            .collect(),
        Err(_) => operations_in(path),
    };
    folder.read_dir().unwrap().flat_map(|entry| of_path(&entry.unwrap().path())).collect()
}

#[test]
fn the_table_has_every_operation() {
    let listed = RULES.iter().map(|(case, ..)| case.split(' ').next().unwrap().to_owned()).collect();
    assert_eq!(operations_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/admin")), listed);
}
