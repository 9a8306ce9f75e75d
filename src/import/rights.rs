//! What Casdoor's groups, roles and permissions mean: which of them count, and what each gives to whom.

use std::collections::{BTreeSet, HashMap};

use super::export::{Export, Force, Rule, User};
use super::report::{Issue, Report};
use super::timestamp;
use crate::config::check_identifier;
use crate::model::access::{self, Kind, LONGEST_DESCRIPTION, Object};
use crate::model::user::LONGEST_LABEL;
use crate::model::{Timestamp, casdoor, text};

const NOT_IN_FORCE: Issue = Issue(
    "Left out: roles and permissions that had expired, or were disabled or not approved. A Deny on such a role went to its members.",
    "make them with `grantd role add` or `grantd permission add` if they should count.",
);
const OWN_MODEL: Issue = Issue(
    "Check: permissions with a Casbin model of their own. Tokens list them, but enforce answers with an error.",
    "decide in the app, or delete them and add them again if exact matching will do.",
);
const DOMAINS: Issue = Issue(
    "Left out: roles and permissions that hold only within some domains. Without that limit they would give more.",
    "make one for each domain with `grantd role add` or `grantd permission add`.",
);
const BAD_OWNER: Issue = Issue(
    "Left out: groups, roles and permissions of an organization whose name grantd does not allow.",
    "change it in the export, and import again.",
);
const UNREVIEWED: Issue = Issue(
    "Left out: permissions with a blank state, from each of these holders. Casdoor counts only those that are Approved.",
    "if one should count, set its state to Approved in the export before you import.",
);
const EXPIRED: Issue = Issue(
    "Left out: permissions whose expireTime has passed, from each of these holders.",
    "nothing, unless one was to be extended.",
);
const UNREADABLE_END: Issue = Issue(
    "Changed: permissions whose expireTime is not RFC 3339. An Allow is left out, and a Deny has no end.",
    "correct the time in the export before you import.",
);
const SPELT_OUT: Issue = Issue(
    "Changed: a * among the holders of a permission became the users, groups or roles that are imported now.",
    "add later ones with `grantd permission set`, above all to a Deny.",
);
const STARRED_ROLE: Issue = Issue(
    "Left out: a * among the members of a role. It named nobody in Casdoor.",
    "add those who were meant with `grantd role set`.",
);
const PARENT: Issue = Issue(
    "Left out: the parents of groups. As in Casdoor, a group's members hold nothing through its parent.",
    "nothing, unless an app reads the tree.",
);
const SHORTENED: Issue = Issue(
    "Changed: a display name was cut to 100 characters, or a description to 1000.",
    "reword it with `grantd group set`, `role set` or `permission set`.",
);

/// Something to hold. Their order is that of the claims.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Source {
    /// As users spell it. The export need not have an entry for it.
    Group(String),
    /// A group that the import invents for an application.
    Gate(String),
    /// With its place in the export.
    Role(usize),
    Permission(usize),
}

/// The places of the permissions that name a user.
pub struct Held {
    /// By their name, a group, or a role that is given.
    pub outright: BTreeSet<usize>,
    /// With a `*` that Casdoor takes to name them, but that its Casbin model does not match.
    pub by_wildcard: BTreeSet<usize>,
    /// The prohibitions that they keep.
    pub denials: BTreeSet<usize>,
}

/// Which rules of a list name each user, group and role.
struct Index<'a> {
    rules: &'a [Rule],
    by_user: HashMap<&'a str, Vec<usize>>,
    by_group: HashMap<&'a str, Vec<usize>>,
    by_role: HashMap<&'a str, Vec<usize>>,
}

impl<'a> Index<'a> {
    fn new(rules: &'a [Rule]) -> Self {
        let by = |holders: fn(&Rule) -> &Vec<String>| {
            let mut index: HashMap<&str, Vec<usize>> = HashMap::new();
            for (at, rule) in rules.iter().enumerate() {
                holders(rule).iter().for_each(|holder| index.entry(holder).or_default().push(at));
            }
            index
        };
        let (by_user, by_group, by_role) = (by(|rule| &rule.users), by(|rule| &rule.groups), by(|rule| &rule.roles));
        Self { rules, by_user, by_group, by_role }
    }

    /// The rules that list the user, or one of these groups or roles, spelt just so.
    fn listing(&self, users: &[String], groups: &[String], roles: &[String]) -> BTreeSet<usize> {
        let lists = [(&self.by_user, users), (&self.by_group, groups), (&self.by_role, roles)];
        let places =
            lists.into_iter().flat_map(|(index, paths)| paths.iter().filter_map(|path| index.get(path.as_str())));
        places.flatten().copied().collect()
    }

    fn paths(&self, rules: &BTreeSet<usize>) -> Vec<String> {
        rules.iter().map(|&at| self.rules[at].path()).collect()
    }
}

/// The ways to write "all of them" for these `organization/name` paths.
fn wildcards(paths: &[String]) -> Vec<String> {
    let of = |path: &String| [format!("{}/*", path.split('/').next().unwrap_or_default()), "*".to_owned()];
    paths.iter().flat_map(of).collect()
}

fn is_given(role: &Rule) -> bool {
    role.is_enabled() && role.domains.is_empty()
}

fn has_wildcard(rule: &Rule) -> bool {
    [&rule.users, &rule.groups, &rule.roles].into_iter().flatten().any(|holder| holder == "*" || holder.ends_with("/*"))
}

pub struct Rights<'a> {
    groups: Index<'a>,
    groups_by_path: HashMap<String, &'a Rule>,
    roles: Index<'a>,
    permissions: Index<'a>,
    now: Timestamp,
}

impl<'a> Rights<'a> {
    pub fn new(export: &'a Export, now: Timestamp) -> Self {
        Self {
            groups: Index::new(&export.groups),
            groups_by_path: export.groups.iter().map(|group| (group.path(), group)).collect(),
            roles: Index::new(&export.roles),
            permissions: Index::new(&export.permissions),
            now,
        }
    }

    /// All that counts, each with its organization. Reports the rest.
    pub fn sources(&self, report: &mut Report) -> Vec<(&'a str, Source)> {
        let mut counted = Vec::new();
        for group in self.groups.rules {
            let has_parent = !group.parent_id.is_empty() && group.parent_id != group.owner;
            report.note_if(has_parent, PARENT, format_args!("{}: {}", group.path(), group.parent_id));
            report.unused("groups", &group.rest);
            counted.push((group, Source::Group(group.path())));
        }
        for (at, role) in self.roles.rules.iter().enumerate() {
            report.unused("roles", &role.rest);
            if is_given(role) {
                report.note_if(has_wildcard(role), STARRED_ROLE, role.path());
                counted.push((role, Source::Role(at)));
            } else {
                let issue = if role.is_enabled() { DOMAINS } else { NOT_IN_FORCE };
                report.note(issue, format_args!("role {}", role.path()));
            }
        }
        for (at, permission) in self.permissions.rules.iter().enumerate() {
            report.unused("permissions", &permission.rest);
            report.unused_if(!permission.resource_type.is_empty(), "permissions", "resourceType");
            report.note_if(!casdoor::is_default_model(&permission.model), OWN_MODEL, permission.path());
            let (force, subject) = (permission.force(self.now), format!("permission {}", permission.path()));
            report.note_if(force == Force::Expiring && permission.end().is_none(), UNREADABLE_END, &subject);
            if self.counts(permission) {
                report.note_if(has_wildcard(permission), SPELT_OUT, permission.path());
                report.unused_if(!permission.domains.is_empty(), "permissions", "domains");
                counted.push((permission, Source::Permission(at)));
            } else if matches!(force, Force::Lasting | Force::Expiring) {
                report.note_if(!permission.domains.is_empty(), DOMAINS, &subject);
            } else {
                report.note(NOT_IN_FORCE, &subject);
            }
        }
        counted.retain(|(rule, _)| {
            let is_long = rule.display_name.chars().count() > LONGEST_LABEL
                || rule.description.chars().count() > LONGEST_DESCRIPTION;
            report.note_if(is_long, SHORTENED, rule.path());
            !report.note_if(check_identifier(&rule.owner).is_err(), BAD_OWNER, rule.path())
        });
        counted.into_iter().map(|(rule, source)| (rule.owner.as_str(), source)).collect()
    }

    /// Where a limit cannot be kept, an Allow goes and a Deny stays.
    fn counts(&self, permission: &Rule) -> bool {
        let is_allow_kept = |is_end_known| is_end_known && permission.domains.is_empty();
        match permission.force(self.now) {
            Force::Off | Force::Unreviewed | Force::Expired => false,
            Force::Lasting => permission.denies() || is_allow_kept(true),
            Force::Expiring => permission.denies() || is_allow_kept(permission.end().is_some()),
        }
    }

    /// Its entry in the export.
    pub fn entry(&self, source: &Source) -> Option<&'a Rule> {
        match source {
            Source::Group(path) => self.groups_by_path.get(path).copied(),
            Source::Gate(_) => None,
            Source::Role(at) => self.roles.rules.get(*at),
            Source::Permission(at) => self.permissions.rules.get(*at),
        }
    }

    /// What stands for it among the users of an organization.
    pub fn object(&self, organization: &str, source: &Source) -> Object {
        let blank = Rule::default();
        let entry = self.entry(source).unwrap_or(&blank);
        // Another organization's `admin` must not pass for this one's.
        let name = if entry.owner == organization { entry.name.clone() } else { entry.path() };
        let (kind, claim) = match source {
            Source::Group(claim) | Source::Gate(claim) => (Kind::Group, claim),
            Source::Role(_) => (Kind::Role, &name),
            Source::Permission(_) => (Kind::Permission, &name),
        };
        let mut object = Object::new(organization, kind, claim, timestamp(&entry.created_time).unwrap_or(self.now));
        let cut = |text: &str, longest| text::tidy(text).chars().take(longest).collect::<String>();
        object.display_name = text::printable(&cut(&entry.display_name, LONGEST_LABEL));
        object.description = cut(&entry.description, LONGEST_DESCRIPTION).replace('\0', "");
        if kind == Kind::Permission {
            let (resources, actions) = (entry.resources.clone(), entry.actions.clone());
            let model = Some(entry.model.clone()).filter(|model| !casdoor::is_default_model(model));
            object.rule = access::Rule { resources, actions, deny: entry.denies(), expires_at: entry.end(), model };
        }
        object
    }

    /// What the user is a direct member of.
    pub fn of_user(&self, user: &User) -> Vec<Source> {
        let groups = self.groups_of(user).into_iter().map(Source::Group);
        groups.chain(self.taking(&user.owner, &[user.path()], &[], &[])).collect()
    }

    /// What a group or role is a direct member of, as far as the users of this organization go.
    pub fn of_source(&self, organization: &str, source: &Source) -> Vec<Source> {
        match source {
            Source::Group(path) => self.taking(organization, &[], std::slice::from_ref(path), &[]),
            Source::Role(at) => self.taking(organization, &[], &[], &[self.roles.rules[*at].path()]),
            Source::Gate(_) | Source::Permission(_) => Vec::new(),
        }
    }

    /// The roles and permissions that count and have one of these as a member.
    fn taking(&self, organization: &str, users: &[String], groups: &[String], roles: &[String]) -> Vec<Source> {
        let (given, left_out): (BTreeSet<_>, _) =
            self.roles.listing(users, groups, roles).into_iter().partition(|&at| is_given(&self.roles.rules[at]));
        // A role that is left out gives nothing, but it lifts no prohibition either.
        let mut permissions = self.naming(organization, &[], &[], &self.roles_from(left_out, |_| true));
        permissions.retain(|&at| self.permissions.rules[at].denies());
        permissions.extend(self.naming(organization, users, groups, roles));
        permissions.retain(|&at| self.counts(&self.permissions.rules[at]));
        given.into_iter().map(Source::Role).chain(permissions.into_iter().map(Source::Permission)).collect()
    }

    fn groups_of(&self, user: &User) -> Vec<String> {
        let mut groups: Vec<String> = user.groups.iter().filter(|group| !group.is_empty()).cloned().collect();
        let listed = self.groups.paths(&self.groups.listing(&[user.path()], &[], &[]));
        groups.extend(listed.into_iter().filter(|group| !user.groups.contains(group)));
        groups
    }

    /// The permissions that name one of these, be it with a `*`.
    fn naming(&self, organization: &str, users: &[String], groups: &[String], roles: &[String]) -> BTreeSet<usize> {
        let everyone = wildcards(&[organization.to_owned()]);
        let any = |holders: &[String]| if holders.is_empty() { &[][..] } else { &everyone[..] };
        &self.permissions.listing(users, groups, roles)
            | &self.permissions.listing(any(users), any(groups), &wildcards(roles))
    }

    /// The paths of these roles and of those that list them, and so on. A `*` in a role names nobody.
    fn roles_from(&self, mut next: BTreeSet<usize>, counts: fn(&Rule) -> bool) -> Vec<String> {
        let mut held = BTreeSet::new();
        while !next.is_empty() {
            next.retain(|&at| counts(&self.roles.rules[at]) && held.insert(at));
            next = self.roles.listing(&[], &[], &self.roles.paths(&next));
        }
        self.roles.paths(&held)
    }

    /// What decides where the user may sign in. Reports the permissions that they may miss.
    pub fn held(&self, user: &User, report: &mut Report) -> Held {
        let (own, groups, rules) = ([user.path()], self.groups_of(user), self.permissions.rules);
        let listed = self.roles.listing(&own, &groups, &[]);
        let (roles, all_roles) = (self.roles_from(listed.clone(), is_given), self.roles_from(listed, |_| true));
        let mut denials = self.naming(&user.owner, &own, &groups, &all_roles);
        denials.retain(|&at| rules[at].denies());
        for rule in self.naming(&user.owner, &own, &groups, &roles).union(&denials).map(|&at| &rules[at]) {
            let (force, time) = (rule.force(self.now), &rule.expire_time);
            if matches!(force, Force::Unreviewed | Force::Expired) {
                let until = if time.is_empty() { String::new() } else { format!(" (until {time})") };
                let issue = if force == Force::Expired { EXPIRED } else { UNREVIEWED };
                report.note(issue, format_args!("{}{until}: {}", rule.path(), user.path()));
            }
        }
        denials.retain(|&at| self.counts(&rules[at]));

        let everyone = wildcards(&own);
        // This is the one `*` that Casdoor spells out for Casbin: the members of all the organization's groups.
        let is_member = groups.iter().any(|group| group.split_once('/').is_some_and(|(owner, _)| owner == user.owner));
        let groups = [&groups[..], if is_member { &everyone } else { &[] }].concat();
        Held {
            outright: self.permissions.listing(&own, &groups, &roles),
            by_wildcard: self.permissions.listing(&everyone, &[], &["*".to_owned()]),
            denials,
        }
    }
}
