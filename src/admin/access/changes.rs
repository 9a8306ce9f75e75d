//! What can be changed about a group, role or permission.

use serde_json::json;

use crate::admin::{Outcome, at, invalid, stale};
use crate::crypto;
use crate::model::access::{Kind, LONGEST_DESCRIPTION, Object};
use crate::model::clock::rfc3339;
use crate::model::{Claims, Timestamp, text, user};

const MOST_ITEMS: usize = 1000;
const LONGEST_ITEM: usize = 2048;
const MOST_MEMBERS_AT_ONCE: usize = 100_000;

/// What is absent stays as it is, so two operators do not undo each other.
#[derive(Default, PartialEq)]
pub struct Changes {
    pub name: Option<String>,
    pub display_name: Option<String>,
    pub description: Option<String>,
    pub users: Members,
    pub groups: Members,
    pub roles: Members,
    pub resources: Option<Vec<String>>,
    pub actions: Option<Vec<String>>,
    pub deny: Option<bool>,
    pub expires_at: Option<Option<Timestamp>>,
    /// What [`version_of`] gave for the object that these changes were made to.
    pub version: Option<String>,
}

/// Members by name.
#[derive(Default, PartialEq)]
pub struct Members {
    /// All of them, in place of those that there are.
    pub all: Option<Vec<String>>,
    pub add: Vec<String>,
    pub remove: Vec<String>,
}

/// Differs once anything but the members has changed.
pub fn version_of(Object { id, name, display_name, description, rule, .. }: &Object) -> String {
    crypto::s256(&json!([id, name, display_name, description, rule]).to_string())
}

pub(super) fn check_name(kind: Kind, name: &str) -> Outcome {
    if user::check_name(name).is_err() || name.contains(',') {
        let name = text::printable(name);
        return Err(at(
            "name",
            format!("`{name}` cannot name a {kind}: use 1 to 100 visible characters, but no slash or comma"),
        ));
    }
    Ok(())
}

fn items(what: &str, given: &[String]) -> Outcome<Vec<String>> {
    if given.len() > MOST_ITEMS || given.iter().any(|item| item.len() > LONGEST_ITEM || item.contains(char::is_control))
    {
        return Err(at(
            what,
            format!("give at most {MOST_ITEMS} {what}, each one line of at most {LONGEST_ITEM} bytes"),
        ));
    }
    Ok(given.iter().map(|item| item.trim().to_owned()).filter(|item| !item.is_empty()).collect())
}

impl Changes {
    /// All but the members.
    pub(super) fn apply(&self, object: &mut Object) -> Outcome {
        self.check_fit(object.kind)?;
        if self.version.as_ref().is_some_and(|seen| *seen != version_of(object)) {
            return Err(stale());
        }
        if let Some(name) = self.name.as_ref().filter(|name| text::tidy(name) != object.name) {
            check_name(object.kind, name)?;
            object.rename(name);
        }
        if let Some(name) = &self.display_name {
            user::check_label(name).map_err(|problem| at("display_name", problem))?;
            object.display_name = text::tidy(name);
        }
        if let Some(description) = &self.description {
            if description.chars().count() > LONGEST_DESCRIPTION {
                return Err(at("description", format!("keep the description within {LONGEST_DESCRIPTION} characters")));
            }
            object.description = text::tidy(description);
        }
        let rule = &mut object.rule;
        for (what, given, list) in
            [("resources", &self.resources, &mut rule.resources), ("actions", &self.actions, &mut rule.actions)]
        {
            if let Some(given) = given {
                *list = items(what, given)?;
            }
        }
        (rule.deny, rule.expires_at) = (self.deny.unwrap_or(rule.deny), self.expires_at.unwrap_or(rule.expires_at));
        Ok(())
    }

    fn check_fit(&self, kind: Kind) -> Outcome {
        let has_rule =
            self.resources.is_some() || self.actions.is_some() || self.deny.is_some() || self.expires_at.is_some();
        if has_rule && kind != Kind::Permission {
            return Err(invalid("only a permission has resources, actions, an effect and an expiry"));
        }
        if !kind.takes(Kind::Role) && [&self.groups, &self.roles].iter().any(|each| **each != Members::default()) {
            return Err(invalid("the members of a group are users"));
        }
        let count = |members: &Members| members.all.iter().flatten().chain(&members.add).chain(&members.remove).count();
        if [&self.users, &self.groups, &self.roles].into_iter().map(count).sum::<usize>() > MOST_MEMBERS_AT_ONCE {
            return Err(invalid(format!("name at most {MOST_MEMBERS_AT_ONCE} members in one change")));
        }
        Ok(())
    }
}

/// For an event.
pub(super) fn difference(before: &Object, after: &Object) -> Claims {
    let facts = |Object { name, display_name, description, rule, .. }: &Object| {
        [
            ("name", json!(name)),
            ("display_name", json!(display_name)),
            ("description", json!(description)),
            ("resources", json!(rule.resources)),
            ("actions", json!(rule.actions)),
            ("deny", json!(rule.deny)),
            ("expires_at", json!(rule.expires_at.map(rfc3339))),
        ]
    };
    crate::model::event::difference(facts(before), facts(after))
}
