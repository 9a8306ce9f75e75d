//! Casdoor's LDAP servers, as `[[directories]]`, and which of them each user is in.

use std::collections::HashSet;

use toml::Table;

use super::config_file::Entry;
use super::export::{self, Ldap};
use super::report::{Issue, Report};
use crate::config::{Config, parse_ldap_filter, parse_ldap_url};
use crate::model::casdoor::MASK;
use crate::model::source::{Owner, Source, provisional_key};

const UNUSED: Issue = Issue(
    "Left out: LDAP servers that do not sync, in organizations without LDAP users.",
    "add one under [[directories]] if you need it.",
);
const UNUSABLE: Issue = Issue(
    "Left out: LDAP servers that could not be configured.",
    "correct it in the export before you import, so that its users are tied to it.",
);
const TRY_IT: Issue = Issue(
    "Check: grantd reaches a directory only over TLS with a certificate that it trusts, and takes no groups from it yet.",
    "run `grantd directory test` and `grantd directory sync --dry-run`; set outbound.ca_file and group_base as needed.",
);
const NO_NEW_USERS: Issue = Issue(
    "Check: LDAP servers without autoSync have add_users = false, so only the imported users sign in.",
    "remove that key to admit everyone whom user_filter finds.",
);
const GUESSED: Issue = Issue(
    "Check: the export does not say which of several LDAP servers these users are in, so they are in the first.",
    "before you import, keep one server in the export whose baseDn covers them all.",
);

/// The servers that are in the new config, each with its name there.
pub struct Directories<'a>(Vec<(&'a Ldap, String)>);

pub fn convert<'a>(
    servers: &'a [Ldap],
    users: &[export::User],
    current: &Config,
    report: &mut Report,
) -> (Directories<'a>, Vec<Entry>) {
    let (mut kept, mut entries, mut taken) = (Vec::new(), Vec::new(), HashSet::new());
    for server in servers {
        let subject = format!("{}/{}", server.owner, server.id);
        let has_users = users.iter().any(|user| user.owner == server.owner && !user.ldap.is_empty());
        if report.note_if(!has_users && server.auto_sync <= 0, UNUSED, &subject) {
            continue;
        }
        // Users must never pass to another directory that happens to have the same name.
        let is_same = |name: &str| {
            let own = current.policy.directory(name);
            own.is_none_or(|own| own.organization == server.owner && own.user_base == server.base_dn.trim())
        };
        let wanted =
            super::identifier(if server.server_name.trim().is_empty() { &server.id } else { &server.server_name });
        let name = super::free_name(&wanted, |name| is_same(name) && taken.insert(name.to_owned()));
        if current.policy.directory(&name).is_none() {
            match entry(&name, server) {
                Ok(entry) => entries.push(entry),
                Err(cause) => {
                    report.note(UNUSABLE, format_args!("{subject}: {cause}"));
                    continue;
                }
            }
            report.note(TRY_IT, &name);
            report.note_if(server.auto_sync <= 0, NO_NEW_USERS, &name);
            report.unused("ldaps", &server.rest);
        }
        kept.push((server, name));
    }
    (Directories(kept), entries)
}

fn entry(name: &str, server: &Ldap) -> Result<Entry, String> {
    let (scheme, usual_port) = if server.enable_ssl { ("ldaps", 636) } else { ("ldap", 389) };
    let url = format!("{scheme}://{}:{}", server.host.trim(), if server.port == 0 { usual_port } else { server.port });
    parse_ldap_url(&url).map_err(|_| "its host or port is not valid")?;
    crate::config::check_identifier(&server.owner).map_err(|problem| format!("its owner {problem}"))?;
    if !server.base_dn.contains('=') {
        return Err("its baseDn is not a DN".to_owned());
    }
    if server.password == MASK || server.username.trim().is_empty() != server.password.trim().is_empty() {
        return Err("its username or password is missing or masked".to_owned());
    }
    let mut entry = Entry::new("directories");
    entry.set("name", name);
    entry.set("organization", server.owner.as_str());
    entry.set("url", url);
    entry.set_text("bind_dn", &server.username);
    entry.set_text("bind_password", &server.password);
    entry.set_text("user_base", &server.base_dn);
    if !server.filter.trim().is_empty() {
        // Casdoor reads `{}` as any value.
        entry.set(
            "user_filter",
            parse_ldap_filter(&server.filter.replace("{}", "*")).map_err(|cure| format!("its filter {cure}"))?,
        );
    }
    entry.set("attributes", Table::from_iter([("phone_number".to_owned(), "mobile".into())]));
    match server.auto_sync {
        ..=0 => entry.set("add_users", false),
        minutes => entry.set("sync_every", format!("{}m", minutes.min(1_000_000))),
    }
    Ok(entry)
}

impl Ldap {
    /// What Casdoor gives each user of this server as their `affiliation`.
    fn domain(&self) -> String {
        self.base_dn.split(',').filter_map(|part| part.strip_prefix("dc=")).collect::<Vec<_>>().join(".")
    }
}

impl Directories<'_> {
    /// A user's `ldap` is their `entryUUID` or, in Active Directory, their login.
    pub fn owner_of(&self, user: &export::User, report: &mut Report) -> Option<Box<Owner>> {
        if user.ldap.is_empty() || user.is_deleted {
            return None;
        }
        let mut possible: Vec<_> = self.0.iter().filter(|(server, _)| server.owner == user.owner).collect();
        let is_of_domain = |server: &Ldap| user.rest.0.get("affiliation").is_some_and(|own| *own == server.domain());
        if possible.iter().any(|(server, _)| is_of_domain(server)) {
            possible.retain(|(server, _)| is_of_domain(server));
        }
        report.note_if(possible.len() > 1, GUESSED, user.path());
        let key = uuid::Uuid::parse_str(&user.ldap).map_or_else(|_| provisional_key(&user.ldap), |id| id.to_string());
        let source = Source::Directory(possible.first()?.1.clone());
        Some(Box::new(Owner { source, key: Some(key), inactive: false, held: false }))
    }
}
