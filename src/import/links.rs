//! Users' accounts at upstream providers.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::export::{self, Export};
use super::providers::Upstream;
use super::report::{Issue, Report};
use crate::model::Secret;
use crate::model::casdoor::MASK;
use crate::store::bulk::LinkKey;

const TAKEN: Issue = Issue(
    "Left out: links to an upstream account that another user has.",
    "if it is with the wrong one, run `grantd user unlink`; the other can then link it on the account page.",
);
const SECOND: Issue = Issue(
    "Left out: a user's second account at one provider. The one in third_party_links is kept.",
    "they can link the other instead on the account page.",
);
const AMBIGUOUS: Issue = Issue(
    "Left out: links that could belong to any of several custom providers.",
    "have them link again on the account page, or give each provider a type of its own before you import.",
);
const DANGLING: Issue = Issue(
    "Left out: third_party_links whose user or provider was not imported.",
    "have them link again on the account page.",
);
const NOT_EXPORTED: Issue = Issue(
    "Left out: every link to these Custom Flexible providers, as `casdoor -export` omits them. People will not find their accounts through them.",
    "before you import, add the rows of Casdoor's table third_party_link to the export, as a list third_party_links of objects with owner, userName, providerName and providerId.",
);
const TOO_LATE: Issue = Issue(
    "Left out: third_party_links of users who are here already without them.",
    "unless they were unlinked on purpose, have them link again on the account page; `grantd user passwd` gives a way in.",
);

/// The type of provider whose links are in a table of their own, and in no field of the user.
const FLEXIBLE: &str = "customflexible";

pub struct Link {
    pub provider: String,
    /// The field of a Casdoor user that holds the subject.
    pub kind: String,
    pub subject: String,
    pub token: Option<Secret>,
    /// Whether it is the one that the user last signed in through.
    pub is_latest: bool,
}

pub struct Links<'a> {
    upstreams: &'a [Upstream<'a>],
    by_field: BTreeMap<String, Vec<&'a Upstream<'a>>>,
    /// Organizations, with the providers that their applications list.
    offered: HashSet<(&'a str, &'a str)>,
    /// `third_party_links` by user, until that user takes them.
    listed: HashMap<String, Vec<&'a export::Link>>,
    taken: HashSet<LinkKey>,
    exported: &'a [export::Link],
}

fn field_of(upstream: &Upstream<'_>) -> String {
    upstream.source.kind.to_lowercase().replace(' ', "")
}

/// Casdoor copies upstream tokens into a user's properties, from where they would reach every token.
pub fn is_token_property(key: &str) -> bool {
    key.starts_with("oauth_") && key.to_ascii_lowercase().ends_with("token")
}

impl<'a> Links<'a> {
    pub fn new(export: &'a Export, upstreams: &'a [Upstream<'a>], taken: HashSet<LinkKey>) -> Self {
        let mut links = Self {
            upstreams,
            by_field: BTreeMap::new(),
            offered: HashSet::new(),
            listed: HashMap::new(),
            taken,
            exported: &export.links,
        };
        for upstream in upstreams {
            links.by_field.entry(field_of(upstream)).or_default().push(upstream);
        }
        for application in &export.applications {
            let organization = application.organization.as_str();
            links.offered.extend(application.providers.iter().map(|item| (organization, item.name.as_str())));
        }
        for link in &export.links {
            links.listed.entry(format!("{}/{}", link.owner, link.user_name)).or_default().push(link);
        }
        links
    }

    /// Takes the user's subjects out of its fields.
    pub fn take(&mut self, user: &mut export::User, report: &mut Report) -> Vec<Link> {
        let mut found = self.take_listed(user, report);
        found.extend(self.take_fields(user, report));
        let mut links: Vec<Link> = Vec::new();
        let is_only = found.len() == 1;
        for (upstream, subject) in found {
            let provider = upstream.name.clone();
            if let Some(first) = links.iter().find(|link| link.provider == provider) {
                report.note_if(first.subject != subject, SECOND, format_args!("{} at {provider}", user.path()));
                continue;
            }
            let is_new = self.taken.insert((user.owner.clone(), provider.clone(), subject.clone()));
            if report.note_if(!is_new, TAKEN, format_args!("{}/{} at {provider}", user.owner, user.name)) {
                continue;
            }
            let own = user.properties.remove(&format!("oauth_{}_accessToken", upstream.source.kind));
            let token = own.map(export::into_text).or_else(|| is_only.then(|| user.original_token.clone()));
            let token = token.filter(|token| !["", MASK].contains(&token.as_str()));
            let is_latest = token.as_ref() == Some(&user.original_token);
            links.push(Link { provider, kind: field_of(upstream), subject, token: token.map(Secret::new), is_latest });
        }
        let is_lost = !user.original_token.is_empty() && !links.iter().any(|link| link.is_latest);
        report.unused_if(is_lost, "users", "originalToken");
        links
    }

    fn take_listed(&mut self, user: &export::User, report: &mut Report) -> Vec<(&'a Upstream<'a>, String)> {
        let mut found = Vec::new();
        for link in self.listed.remove(&user.path()).unwrap_or_default() {
            match self.upstreams.iter().find(|upstream| upstream.source.name == link.provider_name) {
                Some(upstream) if !link.provider_id.is_empty() => found.push((upstream, link.provider_id.clone())),
                _ => report.note(DANGLING, format_args!("{} at {}", user.path(), link.provider_name)),
            }
        }
        found
    }

    /// Casdoor has one field for each type of provider, however many there are of that type.
    fn take_fields(&self, user: &mut export::User, report: &mut Report) -> Vec<(&'a Upstream<'a>, String)> {
        let mut found = Vec::new();
        for (field, of_type) in &self.by_field {
            let Some(subject) = user.rest.take(field) else { continue };
            let is_offered = |upstream: &&Upstream<'_>| self.offered.contains(&(&user.owner, &upstream.source.name));
            let offered: Vec<_> = of_type.iter().copied().filter(is_offered).collect();
            let candidates = if offered.is_empty() { of_type } else { &offered };
            // The same subject at two servers is two people.
            let servers: HashSet<_> = candidates.iter().map(|upstream| &upstream.source.custom_user_info_url).collect();
            if !report.note_if(servers.len() > 1, AMBIGUOUS, format_args!("{}/{}: {field}", user.owner, user.name)) {
                found.extend(candidates.iter().map(|upstream| (*upstream, subject.clone())));
            }
        }
        found
    }

    /// Whether any of them is to a provider that the config has.
    pub fn any_works(&self, links: &[Link]) -> bool {
        let works = |link: &Link| self.upstreams.iter().any(|each| each.is_configured && each.name == link.provider);
        links.iter().any(works)
    }

    /// For a user whom an earlier import brought.
    pub fn skip(&mut self, user: &export::User, report: &mut Report) {
        for (upstream, subject) in self.take_listed(user, report) {
            let is_stored = self.taken.contains(&(user.owner.clone(), upstream.name.clone(), subject));
            report.note_if(!is_stored, TOO_LATE, format_args!("{} at {}", user.path(), upstream.name));
        }
    }

    pub fn finish(self, report: &mut Report) {
        for upstream in self.by_field.get(FLEXIBLE).into_iter().flatten() {
            let has_links = self.exported.iter().any(|link| link.provider_name == upstream.source.name);
            report.note_if(!has_links, NOT_EXPORTED, &upstream.name);
        }
        for (user, links) in BTreeMap::from_iter(self.listed) {
            links.iter().for_each(|link| report.note(DANGLING, format_args!("{user} at {}", link.provider_name)));
        }
    }
}
