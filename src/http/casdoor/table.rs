//! Every route of Casdoor's API. The router and the OpenAPI document are both made from this.

use axum::Router;
use serde_json::{Value, json};

use super::envelope::refusal;
use super::route::Route;
use super::users::{changes, lists, passwords};
use super::{access, applications, enforce, installation, list, sessions, users};
use crate::admin::Right;
use crate::admin::lists::Listing;
use crate::http::description::{Operation, array_of, reference, shape_of, texts};
use crate::http::{Shared, reply};
use crate::model::Claims;
use crate::model::access::Kind;

pub fn management_routes() -> Router<Shared> {
    let router = all().fold(Router::new(), |router, route| route.add_to(router));
    router.method_not_allowed_fallback(async || refusal(None, &reply::wrong_method()))
}

pub fn operations() -> impl Iterator<Item = Operation> {
    all().map(Route::into_operation)
}

/// Each from what the code that writes such an object makes of a sample.
pub fn schemas() -> Claims {
    let objects = Kind::ALL.map(|kind| (kind.name(), access::sample(kind)));
    let others = [("user", users::sample()), ("application", applications::sample())];
    let samples = objects.into_iter().chain(others).chain(installation::samples()).chain(sessions::samples());
    let token = json!({ "name": "", "application": "", "organization": "", "user": "", "scope": "", "expiresIn": 0 });
    samples.chain([("token", token)]).map(|(name, sample)| (name.to_owned(), shape_of(&sample))).collect()
}

fn all() -> impl Iterator<Item = Route> {
    let of_access = Kind::ALL.into_iter().flat_map(of_objects).chain(of_decisions());
    (of_users().into_iter().chain(of_access).chain(of_applications()).chain(of_the_installation()))
        .chain(of_sessions())
        .chain(served_with_pages())
}

fn of_users() -> [Route; 9] {
    let (read, write, user) = (Some(Right::ReadUsers), Some(Right::Users), || reference("user"));
    let list = |name, summary| Route::new(name, read, summary).listing("user", Listing::Users { in_group: None });
    [
        list("get-users", "The organization's users").query("groupName").by(lists::get_users),
        list("get-global-users", "The same, as no application sees other organizations").by(lists::get_users),
        list("get-sorted-users", "The first users by a field, descending").query("sorter limit").by(lists::get_users),
        (Route::new("get-user-count", read, "How many users there are, or are signed in").query("owner isOnline"))
            .giving(json!({ "type": "integer" }))
            .by(lists::get_user_count),
        Route::new("add-user", write, "Add a user").taking(user()).by(changes::add),
        (Route::new("update-user", None, "Change a user; it needs users in manage, and access for the groups"))
            .query("id owner userId columns")
            .taking(user())
            .by(changes::update),
        Route::new("delete-user", write, "Delete a user").taking(user()).by(changes::delete),
        (Route::new("set-password", write, "Set a password, which signs the user out"))
            .taking_form("userOwner userName oldPassword newPassword")
            .by(passwords::set),
        Route::new("check-user-password", write, "Check a password").taking(user()).by(passwords::check),
    ]
}

fn of_objects(kind: Kind) -> [Route; 5] {
    let route = |verb: &str, summary: &str| {
        Route::new(&format!("{verb}-{kind}"), Some(Right::Access), &format!("{summary} a {kind}"))
    };
    let object = || reference(kind.name());
    [
        (Route::new(&format!("get-{kind}s"), Some(Right::Access), &format!("The organization's {kind}s")))
            .listing(kind.name(), Listing::Objects { kind, with_role: None })
            .by(move |call| access::list(call, kind)),
        route("get", "Read").query("id").giving(object()).by(move |call| access::get(call, kind)),
        route("add", "Add").taking(object()).by(move |call| access::add(call, kind)),
        route("update", "Change").query("id columns").taking(object()).by(move |call| access::update(call, kind)),
        route("delete", "Delete").taking(object()).by(move |call| access::delete(call, kind)),
    ]
}

fn of_decisions() -> [Route; 3] {
    let request = || json!({ "type": "array", "items": { "type": "string" }, "minItems": 3, "maxItems": 3 });
    let route = |name, summary| Route::new(name, Some(Right::Access), summary);
    let (selectors, verdicts) = ("permissionId resourceId modelId owner", shape_of(&json!([true])));
    [
        (route("get-permissions-by-role", "The permissions that name a role").query("id"))
            .giving(array_of(reference("permission")))
            .by(access::permissions_by_role),
        (route("enforce", "Whether a user may do something").query(selectors).taking(request()))
            .giving(verdicts.clone())
            .by(enforce::one),
        (route("batch-enforce", "The same for many requests").query(selectors).taking(array_of(request())))
            .giving(array_of(verdicts))
            .by(enforce::many),
    ]
}

fn short_list(name: &str, kind: &str, summary: &str) -> Route {
    Route::new(name, Some(Right::Applications), summary).paging(kind, &list::SHORT_FIELDS, &list::SHORT_FIELDS)
}

fn of_applications() -> [Route; 6] {
    let write = |name, summary| Route::new(name, Some(Right::Applications), summary).taking(reference("application"));
    let list = |name| short_list(name, "application", "The organization's applications").by(applications::list);
    [
        list("get-applications"),
        list("get-organization-applications").query("organization"),
        (Route::new("get-application", None, "Read the caller's own record or, with applications in manage, another"))
            .query("id withKey")
            .giving(reference("application"))
            .by(applications::get),
        write("add-application", "Add an application; data2 has its credentials, once").by(applications::add),
        write("update-application", "Change an application").query("id columns").by(applications::update),
        write("delete-application", "Delete an application").by(applications::delete),
    ]
}

fn of_the_installation() -> [Route; 8] {
    let one =
        |kind, right, summary| Route::new(&format!("get-{kind}"), right, summary).query("id").giving(reference(kind));
    let organizations =
        |name| short_list(name, "organization", "The caller's organization").by(installation::organizations);
    let certs = |name| short_list(name, "cert", "The certificates that the organization uses").by(installation::certs);
    [
        organizations("get-organizations"),
        organizations("get-organization-names"),
        one("organization", Some(Right::Applications), "The caller's organization").by(installation::organization),
        certs("get-certs"),
        certs("get-global-certs"),
        one("cert", None, "The caller's own certificate or, with applications in manage, another")
            .by(installation::cert),
        short_list("get-providers", "provider", "The providers that the organization offers")
            .by(installation::providers),
        one("provider", Some(Right::Applications), "Read a provider").by(installation::provider),
    ]
}

fn of_sessions() -> [Route; 4] {
    let route = |name, summary| Route::new(name, Some(Right::Users), summary);
    [
        route("get-sessions", "Who is signed in where").listing("session", Listing::SignIns).by(sessions::list),
        (route("get-session", "A user's sessions at an application").query("sessionPkId"))
            .giving(reference("session"))
            .by(sessions::get),
        route("delete-session", "End them").query("sessionId").taking(reference("session")).by(sessions::delete),
        route("get-records", "The events").listing("record", Listing::Events).by(sessions::records),
    ]
}

fn served_with_pages() -> [Route; 6] {
    let tokens = |name, summary| Route::new(name, Some(Right::Tokens), summary);
    [
        Route::new("get-account", None, "The user whose token this is").giving(reference("user")),
        Route::new("get-user", None, "Look a user up").query("id owner email phone userId").giving(reference("user")),
        tokens("get-tokens", "The token records").paging("token", &["user", "application"], &["createdTime"]),
        tokens("get-token", "Read a token record").query("id").giving(reference("token")),
        tokens("delete-token", "Delete a token record, and end its grant").taking(texts("name")),
        Route::new("sso-logout", None, "Sign out the user whose token this is")
            .query("logoutAll")
            .giving(Value::Bool(false)),
    ]
}
