//! Groups, roles and permissions.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::profile::Permission;
use super::source::Source;
use super::{Timestamp, new_id, text};

pub const LONGEST_DESCRIPTION: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    Group,
    Role,
    Permission,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Group, Self::Role, Self::Permission];

    pub fn name(self) -> &'static str {
        match self {
            Self::Group => "group",
            Self::Role => "role",
            Self::Permission => "permission",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name() == name)
    }

    /// Whether it can have members of that kind, besides users.
    pub fn takes(self, member: Self) -> bool {
        self != Self::Group && member != Self::Permission
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    pub id: String,
    pub organization: String,
    pub kind: Kind,
    /// What operators call it. It has no slash, and is unique among the organization's objects of its kind.
    pub name: String,
    /// What tokens and `allowed_groups` call it. It differs for an imported group, which is
    /// `organization/name` there, and for permissions that share a name.
    pub claim: String,
    pub display_name: String,
    pub description: String,
    pub rule: Rule,
    /// What owns a group's name and members, if operators do not.
    pub source: Option<Source>,
    /// The source's id for it.
    pub source_key: Option<String>,
    pub created_at: Timestamp,
}

/// What a permission says. Stored as JSON: a new field needs a default.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct Rule {
    pub resources: Vec<String>,
    pub actions: Vec<String>,
    pub deny: bool,
    pub expires_at: Option<Timestamp>,
    /// The Casbin model that an imported one had, if not the default. Only the app can then say what it allows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
}

impl Object {
    /// Its name is as close to the claim as a name can be.
    pub fn new(organization: &str, kind: Kind, claim: &str, now: Timestamp) -> Self {
        let own_part = claim.strip_prefix(organization).and_then(|rest| rest.strip_prefix('/')).unwrap_or(claim);
        let plain: String = text::tidy(own_part).chars().take(100).collect();
        let name = plain.replace(|c| c == '/' || text::is_deceptive(c), "-");
        Self {
            id: new_id(),
            organization: organization.to_owned(),
            kind,
            name: if name.is_empty() { "unnamed".to_owned() } else { name },
            claim: claim.to_owned(),
            display_name: String::new(),
            description: String::new(),
            rule: Rule::default(),
            source: None,
            source_key: None,
            created_at: now,
        }
    }

    pub fn path(&self) -> String {
        format!("{}/{}", self.organization, self.name)
    }

    pub fn rename(&mut self, name: &str) {
        let is_qualified = self.claim.starts_with(&format!("{}/", self.organization));
        self.name = text::tidy(name);
        self.claim = if is_qualified { self.path() } else { self.name.clone() };
    }

    pub fn permission(&self) -> Permission {
        let Rule { resources, actions, deny, .. } = self.rule.clone();
        Permission { name: self.claim.clone(), resources, actions, deny }
    }
}

/// A permission as a user holds it, until some time. Stored as JSON.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Expiring {
    pub permission: Permission,
    pub expires_at: Timestamp,
}
