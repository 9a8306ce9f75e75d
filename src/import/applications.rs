//! Casdoor's applications, as `[[applications]]`.

use std::collections::{BTreeSet, HashSet};

use super::config_file::Entry;
use super::export::{Application, Export, Organization, requires_second_factor};
use super::gates::{Gates, takes_passwords};
use super::keys::Keys;
use super::organizations::Organizations;
use super::providers::Upstream;
use super::report::{Issue, Report};
use super::{signup, tokens};
use crate::config::{Config, check_client_id, check_identifier};
use crate::model::casdoor::MASK;
use crate::model::scope::DEFAULT_SCOPES;
use crate::model::{Scope, uri};

/// Anyone could have asked Casdoor for any scope, so what its tokens show is bounded.
const MOST_SEEN_SCOPES: usize = 50;

const UNUSABLE: Issue =
    Issue("Left out: applications that cannot be configured.", "correct the export and import again.");
const CONFIGURED: Issue = Issue(
    "Kept as it is: the config has an application with this client id already.",
    "unless an earlier import wrote it, compare it with Casdoor's settings, above all allowed_groups and require_mfa.",
);
const CONFIGURED_PASSWORDS: Issue = Issue(
    "Check: the application took no passwords in Casdoor, but the config has it already, without require_provider.",
    "unless passwords are acceptable, set require_provider = true before you serve.",
);
const PROVIDERS_ONLY: Issue = Issue(
    "Changed: the application took no passwords, so it has require_provider and people sign in through its providers.",
    "remove require_provider if passwords are acceptable.",
);
const NO_PASSWORD_GRANT: Issue = Issue(
    "Left out: the password grant of an application that has require_provider.",
    "move the app to another grant, or remove require_provider and add password to its grant_types.",
);
const NO_ADMIN_API: Issue = Issue(
    "Changed: the application's secret no longer opens the management API.",
    "set admin_api = true if it reads users or manages tokens. If it does more, list in manage what it needs: \"users\" \
     (also passwords, sessions, records), \"access\" (groups, roles, permissions, enforce) or \"applications\".",
);
const RENAMED: Issue = Issue(
    "Changed: the application has a new name, as its own is taken or not allowed.",
    "update its /signup/ links, and whatever checks the sub of its client-credentials tokens.",
);
const SHARED: Issue = Issue(
    "Changed: a shared application became one for each organization, with the client id <id>-org-<organization>.",
    "remove those that are not in use, and add one for each later organization.",
);
const PUBLIC: Issue = Issue(
    "Changed: the application has no secret, so it must use PKCE and has no client credentials or token exchange.",
    "give it a client_secret if it runs on a server.",
);
const PATTERN: Issue = Issue(
    "Left out: redirect URIs that are patterns or not absolute; grantd matches exactly.",
    "add each URI that the app uses, in full, to redirect_uris.",
);
const BARE_ORIGIN: Issue = Issue(
    "Check: redirect URIs without a path, which Casdoor may have matched as a prefix; grantd matches exactly.",
    "add each URI that the app uses, in full, to redirect_uris.",
);
const BAD_URL: Issue =
    Issue("Left out: URLs that are not absolute http or https ones.", "add them in full to the config.");
const UNKNOWN_GRANT: Issue =
    Issue("Left out: grant types that grantd does not offer.", "move the app to another grant.");
const JWT_BEARER: Issue = Issue(
    "Left out: the JWT bearer grant, which needs the application's keys and reaches only the users that you name.",
    "add jwt_bearer to its grant_types, its public key as jwks, and the groups that it may act for as jwt_bearer_groups.",
);
const EXCHANGE: Issue = Issue(
    "Check: the application may exchange only its own tokens.",
    "list the applications whose tokens it exchanges in exchange_from.",
);
const ANY_SCOPE: Issue = Issue(
    "Check: Casdoor gave the application any scope. It has the usual ones, and those that its exported tokens had.",
    "add any other that it asks for to its scopes.",
);
const BAD_SCOPE: Issue = Issue("Left out: scopes with spaces, quotes or non-ASCII characters.", "rename them.");
const OTHER_METHOD: Issue = Issue(
    "Left out: ways to sign in other than a password, a passkey or an OAuth provider, such as SAML, LDAP and codes.",
    "move the app to OpenID Connect, and those who signed in this way to a password or a provider.",
);
const PASSKEYS_WITHOUT_PASSWORDS: Issue = Issue(
    "Check: the application took passkeys but no passwords. As imported, a passkey alone does not open it.",
    "set require_passkey = true, and remove the require_provider or the allowed_groups that stands for that limit.",
);
const NO_PROVIDER: Issue = Issue(
    "Left out: providers of an application that were not imported, or had canSignIn off.",
    "add them to its providers if people should sign in through them.",
);

pub struct Converter<'a, 'b> {
    pub export: &'a Export,
    pub organizations: &'a Organizations<'a>,
    pub upstreams: &'a [Upstream<'a>],
    pub current: &'a Config,
    pub keys: &'b mut Keys<'a>,
    pub gates: &'b mut Gates<'a>,
    pub report: &'b mut Report,
}

impl Converter<'_, '_> {
    pub fn convert(mut self) -> Vec<Entry> {
        let applications = self.with_shared_copies();
        let current = &self.current.applications;
        let mut names: HashSet<String> = current.iter().map(|own| own.name.clone()).collect();
        let (mut client_ids, mut entries) = (HashSet::new(), Vec::new());
        for (wanted, application) in &applications {
            if let Err(cause) = check_usable(application, &mut client_ids) {
                self.report.note(UNUSABLE, format_args!("{wanted}: {cause}"));
            } else if let Some(own) = current.iter().find(|own| own.client_id == application.client_id) {
                self.report.note(CONFIGURED, &own.name);
                let organization = self.organizations.get(&application.organization);
                self.gates.follow(own, application, organization, self.report);
                signup::follow(own, application, organization, self.report);
                let is_looser = !takes_passwords(application) && !own.providers.is_empty() && !own.require_provider;
                self.report.note_if(is_looser, CONFIGURED_PASSWORDS, &own.name);
            } else {
                let name = super::free_name(&super::identifier(wanted), |name| names.insert(name.to_owned()));
                self.report.note_if(name != *wanted, RENAMED, format_args!("{wanted} is {name}"));
                entries.push(self.entry(&name, application));
            }
        }
        entries
    }

    /// Each application with the name it should get. Casdoor finds a shared one under an id for each organization.
    fn with_shared_copies(&mut self) -> Vec<(String, Application)> {
        let mut all: Vec<_> = self.export.applications.iter().map(|each| (each.name.clone(), each.clone())).collect();
        for shared in self.export.applications.iter().filter(|each| each.is_shared && !each.client_id.is_empty()) {
            self.report.note(SHARED, &shared.name);
            all.extend(self.export.organizations.iter().map(|Organization { name, .. }| {
                let client_id = format!("{}-org-{name}", shared.client_id);
                let copy = Application { client_id, organization: name.clone(), ..shared.clone() };
                (format!("{}-org-{name}", shared.name), copy)
            }));
        }
        all
    }

    fn entry(&mut self, name: &str, application: &Application) -> Entry {
        let organization = self.organizations.get(&application.organization);
        let providers = self.providers(name, application);
        let has_provider = !providers.is_empty();
        let require_provider = self.report.note_if(has_provider && !takes_passwords(application), PROVIDERS_ONLY, name);
        let mut entry = Entry::new("applications");
        entry.set("name", name);
        entry.set_text("display_name", &application.display_name);
        entry.set("organization", application.organization.as_str());
        entry.set("client_id", application.client_id.as_str());
        entry.set_text("client_secret", &application.client_secret);
        entry.set_list("redirect_uris", self.redirect_uris(name, application));
        entry.set_list("grant_types", self.grant_types(name, application, require_provider));
        entry.set_list("scopes", self.scopes(name, application).names());
        tokens::set_format(&mut entry, name, application, self.report);
        tokens::set_lifetimes(&mut entry, name, application, self.report);
        if let Some((key, algorithm)) = self.keys.of(name, application, self.report) {
            entry.set("signing_algorithm", algorithm.name());
            entry.set("signing_key", key);
        }
        entry.set_list("providers", providers);
        entry.set_flag("require_provider", require_provider);
        let group = self.gates.limit(name, application, has_provider, organization, self.report);
        entry.set_flag("signup", signup::is_open(name, application, organization, group.is_some(), self.report));
        entry.set_list("allowed_groups", group);
        entry.set_flag("consent", !application.custom_scopes.is_empty());
        entry.set_flag("require_mfa", requires_second_factor(&organization.mfa_items));
        let urls = [("logo_url", &application.logo), ("backchannel_logout_uri", &application.backchannel_logout_uri)];
        for (key, url) in urls.into_iter().filter(|(_, url)| !url.is_empty()) {
            if !self.report.note_if(uri::parse_web(url).is_err(), BAD_URL, format_args!("{name}: {key}")) {
                entry.set(key, url.as_str());
            }
        }
        let home = application.homepage_url.as_str();
        if !home.is_empty()
            && !self.report.note_if(uri::parse_page(home).is_err(), BAD_URL, format_args!("{name}: home_url"))
        {
            entry.set("home_url", home);
        }
        self.note_other_methods(name, application);
        self.report.unused("applications", &application.rest);
        self.report.unused_if(!application.signup_items.is_empty(), "applications", "signupItems");
        for item in &application.providers {
            self.report.unused("applications.providers", &item.rest);
        }
        entry
    }

    fn redirect_uris<'c>(&mut self, name: &str, application: &'c Application) -> Vec<&'c str> {
        let mut kept = Vec::new();
        for text in application.redirect_uris.iter().map(|text| text.trim()).filter(|text| !text.is_empty()) {
            let subject = format_args!("{name}: {text}");
            match uri::parse_redirect(text) {
                Ok(url) if !is_pattern(text) => {
                    self.report.note_if(url.is_special() && url.path() == "/", BARE_ORIGIN, subject);
                    kept.push(text);
                }
                _ => self.report.note(PATTERN, subject),
            }
        }
        kept
    }

    /// Casdoor always allows the first two.
    fn grant_types(&mut self, name: &str, application: &Application, require_provider: bool) -> Vec<&'static str> {
        let is_public = self.report.note_if(application.client_secret.trim().is_empty(), PUBLIC, name);
        self.report.note_if(!is_public, NO_ADMIN_API, name);
        let mut kept = vec!["authorization_code", "refresh_token"];
        for listed in &application.grant_types {
            let grant_type = match listed.trim().trim_start_matches("urn:ietf:params:oauth:grant-type:") {
                "" | "authorization_code" | "refresh_token" => continue,
                "client_credentials" | "token-exchange" if is_public => continue,
                "token" | "id_token" | "implicit" => "implicit",
                "password" if require_provider => {
                    self.report.note(NO_PASSWORD_GRANT, name);
                    continue;
                }
                "password" => "password",
                "client_credentials" => "client_credentials",
                "device_code" => "device_code",
                "token-exchange" => "token_exchange",
                "jwt-bearer" => {
                    self.report.note(JWT_BEARER, name);
                    continue;
                }
                _ => {
                    self.report.note(UNKNOWN_GRANT, format_args!("{name}: {listed}"));
                    continue;
                }
            };
            kept.extend(Some(grant_type).filter(|grant_type| !kept.contains(grant_type)));
        }
        self.report.note_if(kept.contains(&"token_exchange"), EXCHANGE, name);
        kept
    }

    fn scopes(&mut self, name: &str, application: &Application) -> Scope {
        let listed = application.scopes.iter().map(|item| item.name.as_str());
        let listed = listed.chain(application.custom_scopes.iter().map(|item| item.scope.as_str()));
        let valid: Vec<&str> = listed
            .filter(|scope| !self.report.note_if(!Scope::is_name(scope), BAD_SCOPE, format_args!("{name}: {scope}")))
            .collect();
        if self.report.note_if(application.scopes.is_empty(), ANY_SCOPE, name) {
            let own = self.export.tokens.iter().filter(|token| token.application == application.name);
            let seen: BTreeSet<&str> = own.flat_map(|token| token.scope.split(' ')).collect();
            let seen = seen.into_iter().filter(|scope| Scope::is_name(scope)).take(MOST_SEEN_SCOPES);
            return DEFAULT_SCOPES.into_iter().chain(valid).chain(seen).collect();
        }
        // A request without a scope, which Casdoor allows, asks for this one.
        ["openid"].into_iter().chain(valid).collect()
    }

    fn providers(&mut self, name: &str, application: &Application) -> Vec<String> {
        let mut kept = Vec::new();
        for item in &application.providers {
            match self.upstreams.iter().find(|upstream| upstream.source.name == item.name && upstream.is_configured) {
                Some(upstream) if item.can_sign_in != Some(false) => kept.push(upstream.name.clone()),
                _ => self.report.note(NO_PROVIDER, format_args!("{name}: {}", item.name)),
            }
        }
        kept
    }

    fn note_other_methods(&mut self, name: &str, application: &Application) {
        let listed = application.signin_methods.iter().map(|method| method.name.as_str());
        let has_passkeys = application.signin_methods.iter().any(|method| method.name == "WebAuthn");
        self.report.note_if(has_passkeys && !takes_passwords(application), PASSKEYS_WITHOUT_PASSWORDS, name);
        let saml = (!application.saml_reply_url.is_empty()).then_some("SAML");
        for method in listed.filter(|method| !["Password", "WebAuthn", "Device login"].contains(method)).chain(saml) {
            self.report.note(OTHER_METHOD, format_args!("{name}: {method}"));
        }
    }
}

fn check_usable<'a>(application: &'a Application, client_ids: &mut HashSet<&'a str>) -> Result<(), String> {
    let Application { client_id, client_secret, organization, .. } = application;
    check_identifier(organization).map_err(|problem| format!("its organization {problem}"))?;
    check_client_id(client_id).map_err(|problem| format!("its clientId {problem}"))?;
    if client_secret.trim() == MASK || client_secret.trim().contains(char::is_control) {
        Err("its clientSecret is masked or has several lines".to_owned())
    } else if !client_ids.insert(client_id) {
        Err("an earlier application has its clientId".to_owned())
    } else {
        Ok(())
    }
}

/// Whether a URI that parses is nonetheless meant as a regular expression, or is a host without a scheme.
fn is_pattern(text: &str) -> bool {
    let is_host_and_port = text.split_once(':').is_some_and(|(_, rest)| rest.starts_with(|c: char| c.is_ascii_digit()));
    is_host_and_port || text.contains(".+") || text.replacen("://[", "", 1).contains(['^', '$', '|', '(', '[', '{'])
}
