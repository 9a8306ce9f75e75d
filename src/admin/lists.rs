//! Long lists in two steps, so that none is in memory whole: first the ids, and then the items, some at a time.

use std::collections::{BTreeSet, HashMap};

pub use crate::store::finder::{Found, Listing, Selection};

use super::{Admin, Named, Outcome, Right};
use crate::model::User;
use crate::model::access::{Kind, Object};
use crate::model::user::Identity;
use crate::store::events::{self, Stored};
use crate::store::sign_ins::{self, SignIn};
use crate::store::{access, finder, identities, memberships, users};

/// A group, role or permission with its direct members.
pub struct Whole {
    pub object: Object,
    pub logins: Vec<String>,
    pub members: Vec<Object>,
}

/// Each id's items, for those ids that have any.
fn by_id<T>(ids: &[String], found: impl IntoIterator<Item = T>, id: impl Fn(&T) -> String) -> Vec<Vec<T>> {
    let mut by_id: HashMap<String, Vec<T>> = HashMap::new();
    found.into_iter().for_each(|each| by_id.entry(id(&each)).or_default().push(each));
    ids.iter().filter_map(|id| by_id.remove(id)).collect()
}

/// Those that are the organization's, in the order of the ids. `place` gives an item's organization and id.
fn own_in_order<T>(organization: &str, ids: &[String], found: Vec<T>, place: fn(&T) -> (Option<&str>, &str)) -> Vec<T> {
    let own = found.into_iter().filter(|each| place(each).0 == Some(organization));
    by_id(ids, own, |each| place(each).1.to_owned()).into_iter().flatten().collect()
}

impl Admin<'_> {
    /// A group or a role in `listing` is given by its name.
    pub async fn find(&self, organization: &str, listing: Listing<'_>, selection: Selection<'_>) -> Outcome<Found> {
        let right = match listing {
            Listing::Users { .. } | Listing::UsersWithSession => Right::ReadUsers,
            Listing::Objects { .. } => Right::Access,
            Listing::Events | Listing::SignIns => Right::Users,
        };
        self.actor.require(right, Some(organization))?;
        let db = &self.services.db;
        let id;
        let listing = match listing {
            Listing::Users { in_group: Some(name) } => {
                id = self.find_object(db, Kind::Group, Named { organization, name }).await?.id;
                Listing::Users { in_group: Some(&id) }
            }
            Listing::Objects { kind, with_role: Some(name) } => {
                id = self.find_object(db, Kind::Role, Named { organization, name }).await?.id;
                Listing::Objects { kind, with_role: Some(&id) }
            }
            other => other,
        };
        Ok(finder::find(db, organization, listing, selection, self.now()).await?)
    }

    /// With their links to providers.
    pub async fn users_by_id(&self, organization: &str, ids: &[String]) -> Outcome<Vec<(User, Vec<Identity>)>> {
        self.actor.require(Right::ReadUsers, Some(organization))?;
        let found = users::by_ids(&self.services.db, ids).await?;
        let found = own_in_order(organization, ids, found, |user| (Some(&user.organization), &user.id));
        let linked =
            identities::of_each(&self.services.db, &found.iter().map(|user| user.id.clone()).collect::<Vec<_>>())
                .await?;
        found.into_iter().zip(linked).map(|(user, linked)| Ok((user, linked?))).collect()
    }

    pub async fn objects_by_id(&self, organization: &str, ids: &[String]) -> Outcome<Vec<Whole>> {
        self.actor.require(Right::Access, Some(organization))?;
        let (db, mut all) = (&self.services.db, Vec::new());
        let found = access::by_ids(db, ids).await?;
        for object in own_in_order(organization, ids, found, |object| (Some(&object.organization), &object.id)) {
            let logins = memberships::logins(db, &object.id).await?;
            all.push(Whole { logins, members: access::members_of(db, &object.id).await?, object });
        }
        Ok(all)
    }

    pub async fn events_by_id(&self, organization: &str, ids: &[String]) -> Outcome<Vec<Stored>> {
        self.actor.require(Right::Users, Some(organization))?;
        let found = events::by_ids(&self.services.db, ids).await?;
        Ok(own_in_order(organization, ids, found, |event| (event.organization.as_deref(), &event.id)))
    }

    /// For each of these [`SignIn::key`]s, its sessions.
    pub async fn sign_ins(&self, organization: &str, keys: &[String]) -> Outcome<Vec<Vec<SignIn>>> {
        self.actor.require(Right::Users, Some(organization))?;
        let user_ids: BTreeSet<&str> = keys.iter().filter_map(|key| Some(key.rsplit_once(' ')?.0)).collect();
        let mut found = sign_ins::of_users(&self.services.db, Vec::from_iter(user_ids), self.now()).await?;
        found.retain(|each| each.organization == organization);
        found.sort_by(|one, other| (one.time, &one.session_id).cmp(&(other.time, &other.session_id)));
        Ok(by_id(keys, found, SignIn::key))
    }
}
