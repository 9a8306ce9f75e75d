//! Casdoor's OAuth providers, as `[[providers]]`.

use std::collections::HashSet;

use toml::Table;

use super::config_file::Entry;
use super::export::Provider;
use super::report::{Issue, Report};
use crate::config::Config;
use crate::model::casdoor::MASK;
use crate::model::{Scope, uri};

/// Casdoor's name in `userMapping`, and ours in `claims`.
const MAPPED_CLAIMS: [(&str, &str); 5] = [
    ("id", "subject"),
    ("username", "username"),
    ("displayName", "display_name"),
    ("email", "email"),
    ("avatarUrl", "picture"),
];

const NOT_OAUTH: Issue = Issue(
    "Left out: providers that are not OAuth, such as SAML, e-mail, SMS, captcha, storage and payment.",
    "for e-mail, add [mail] to the config; for SAML, add the same server as an oidc provider if it offers that.",
);
const UNSUPPORTED: Issue = Issue(
    "Left out: OAuth providers that could not be configured. Their users' links are kept under the name shown.",
    "add an oidc or oauth2 provider of that name, whose claims.subject is the id that Casdoor stored.",
);
const RENAMED: Issue =
    Issue("Changed: the provider has a new name, as its own is taken or not allowed.", "update any provider_hint.");
const GUESSED_SUBJECT: Issue = Issue(
    "Check: the provider has no userMapping for id, so claims.subject is a guess.",
    "make sure that it names the field whose value Casdoor stored, or people will not find their accounts.",
);
const CALLBACK: Issue = Issue(
    "Check: people return from a provider to grantd's /callback.",
    "if the host name changes, register <issuer>/callback with each of these.",
);

/// An OAuth provider of the export.
pub struct Upstream<'a> {
    pub source: &'a Provider,
    /// Its name in the config, and in links.
    pub name: String,
    pub is_configured: bool,
}

pub fn convert<'a>(
    providers: &'a [Provider],
    current: &Config,
    report: &mut Report,
) -> (Vec<Upstream<'a>>, Vec<Entry>) {
    let (mut upstreams, mut entries, mut taken) = (Vec::new(), Vec::new(), HashSet::new());
    for source in providers {
        let subject = format_args!("{} ({}, {})", source.name, source.category, source.kind);
        if report.note_if(!matches!(source.category.as_str(), "OAuth" | ""), NOT_OAUTH, subject) {
            continue;
        }
        // Links must never pass to another server that happens to have the same name.
        let is_same =
            |name: &str| current.policy.provider(name).is_none_or(|own| own.client_id == source.client_id.trim());
        let name =
            super::free_name(&super::identifier(&source.name), |name| is_same(name) && taken.insert(name.to_owned()));
        report.note_if(name != source.name, RENAMED, format_args!("{} is {name}", source.name));
        let mut is_configured = current.policy.provider(&name).is_some();
        if !is_configured {
            match entry(&name, source, report) {
                Ok(entry) => {
                    report.note(CALLBACK, &name);
                    report.unused("providers", &source.rest);
                    entries.push(entry);
                    is_configured = true;
                }
                Err(cause) => report.note(UNSUPPORTED, format_args!("{name}: {cause}")),
            }
        }
        upstreams.push(Upstream { source, name, is_configured });
    }
    (upstreams, entries)
}

fn entry(name: &str, source: &Provider, report: &mut Report) -> Result<Entry, String> {
    let kind = match source.kind.to_lowercase().as_str() {
        "github" => "github",
        "google" => "google",
        "twitter" => "twitter",
        other if other.starts_with("custom") || other == "oidc" => "oauth2",
        _ => return Err(format!("the import does not set up the type {}", source.kind)),
    };
    if source.client_id.trim().is_empty() || source.client_secret == MASK {
        return Err("its clientId is missing or its clientSecret is masked".to_owned());
    }
    if !source.email_regex.is_empty() {
        return Err("its emailRegex limits who signs in, which grantd cannot do".to_owned());
    }
    let mut entry = Entry::new("providers");
    entry.set("name", name);
    entry.set("type", kind);
    entry.set_text("display_name", &source.display_name);
    entry.set("client_id", source.client_id.trim());
    entry.set_text("client_secret", &source.client_secret);
    let spaced = source.scopes.replace("%20", " ").replace([',', '+'], " ");
    let scopes = Scope::parse(&spaced).ok_or("its scopes are not valid")?;
    entry.set_list("scopes", scopes.names());
    if kind == "oauth2" {
        set_endpoints(&mut entry, source)?;
        let guess = if scopes.has("openid") { "sub" } else { "id" };
        let mapped = |field: &str| source.user_mapping.get(field).filter(|path| !path.is_empty());
        report.note_if(mapped("id").is_none(), GUESSED_SUBJECT, format_args!("{name}: {guess}"));
        let mut claims = Table::from_iter([("subject".to_owned(), guess.into())]);
        claims.extend(
            MAPPED_CLAIMS.iter().filter_map(|(field, key)| Some((key.to_string(), mapped(field)?.as_str().into()))),
        );
        entry.set("claims", claims);
        for field in source.user_mapping.keys().filter(|field| MAPPED_CLAIMS.iter().all(|(known, _)| known != field)) {
            report.unused_if(mapped(field).is_some(), "providers.userMapping", field);
        }
    }
    Ok(entry)
}

fn set_endpoints(entry: &mut Entry, source: &Provider) -> Result<(), String> {
    for (key, field, url) in [
        ("authorization_url", "customAuthUrl", &source.custom_auth_url),
        ("token_url", "customTokenUrl", &source.custom_token_url),
        ("userinfo_url", "customUserInfoUrl", &source.custom_user_info_url),
    ] {
        uri::parse_secure(url.trim()).map_err(|problem| format!("its {field} {problem}"))?;
        entry.set(key, url.trim());
    }
    Ok(())
}
