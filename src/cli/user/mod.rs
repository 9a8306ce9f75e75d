//! `grantd user`

mod changes;
mod password;
mod roster;
mod view;

use super::names::{Listing, Which, gather, named};
use super::{Outcome, output};
use crate::accounts::passwords;
use crate::admin::users::{self, Filter, Invitation, Start};
use crate::admin::{Admin, Named};
use crate::config::Config;
use crate::model::{Secret, User, text};
pub use changes::Changes;
use password::PasswordSource;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add a user
    Add {
        #[command(flatten)]
        who: Which,
        #[command(flatten)]
        changes: Changes,
        /// Set no password, but print a link in which they choose how to sign in. It is mailed too, if it can be
        #[arg(long, conflicts_with = "password_stdin")]
        invite: bool,
        #[command(flatten)]
        password: PasswordSource,
    },
    /// List users
    List {
        /// Only those whose login or e-mail address starts like this
        #[arg(long, default_value = "", hide_default_value = true)]
        search: String,
        /// Only this group's members
        #[arg(long)]
        group: Option<String>,
        /// Only those who are disabled
        #[arg(long)]
        disabled: bool,
        /// Only admins and managers
        #[arg(long)]
        privileged: bool,
        #[command(flatten)]
        listing: Listing,
    },
    /// Show one user
    Show {
        #[command(flatten)]
        who: Which,
        #[arg(long)]
        json: bool,
    },
    /// Change a user's address, profile, roles, groups or permissions
    Set {
        #[command(flatten)]
        who: Which,
        #[command(flatten)]
        changes: Changes,
    },
    /// Set a user's password, which ends all their sessions and tokens
    Passwd {
        #[command(flatten)]
        who: Which,
        #[command(flatten)]
        password: PasswordSource,
    },
    /// Make a new invitation for a user who has no way to sign in yet
    Invite(Which),
    /// Remove a user's authenticator app and all their passkeys, which ends all their sessions and tokens
    ResetMfa(Which),
    /// Remove one of a user's passkeys, which ends all their sessions and tokens
    RemovePasskey {
        #[command(flatten)]
        who: Which,
        /// The passkey's id, as `user show` lists it
        passkey: String,
    },
    /// Remove a user's link to a provider, which ends all their sessions and tokens
    Unlink {
        #[command(flatten)]
        who: Which,
        /// The provider's name, as `user show` lists it
        provider: String,
    },
    /// Keep a user from signing in, and end all their sessions and tokens
    Disable(Which),
    /// Let a disabled user sign in again
    Enable(Which),
    /// Delete a user for good
    Delete(Which),
    /// Add the users in a CSV file: all of them, or none
    Import(roster::Import),
    /// Print an organization's users as CSV
    Export(roster::Export),
}

pub async fn run(command: Command, admin: &Admin<'_>, config: &Config) -> Outcome {
    let (done, user) = match command {
        Command::Add { who, changes, invite, password } => {
            let start = if invite { Start::Invitation } else { Start::Password(password.read()?) };
            return add(admin, config, who.named()?, &changes.into(), &start).await;
        }
        Command::List { search, group, disabled, privileged, listing } => {
            // A group is one organization's.
            let group = group.as_ref().map(|name| named(name, listing.organization.as_deref())).transpose()?;
            let organization = group.map(|group| group.organization).or(listing.organization.as_deref());
            let filter =
                Filter { organization, search: &search, group: group.map(|group| group.name), disabled, privileged };
            let all = gather(listing.limit, listing.after_path()?, User::path, async |paging| {
                admin.users(filter, paging).await
            });
            return view::list(&all.await?, admin.now(), listing.json);
        }
        Command::Show { who, json } => {
            let (user, linked) = admin.user(who.named()?).await?;
            return view::show(&user, linked, &admin.passkeys(who.named()?).await?, admin.now(), json);
        }
        Command::Set { who, changes } => {
            let changes = users::Changes::from(changes);
            if changes == users::Changes::default() {
                return Err("say what to change; see `grantd user set --help`".into());
            }
            let user = admin.change_user(who.named()?, &changes).await?;
            if !user.has_password
                && !user.has_passkey
                && (changes.admin == Some(true) || changes.manages.flatten().is_some())
            {
                output::warn("new rights end an open invitation; `grantd user invite` makes another")?;
            }
            ("Changed", user)
        }
        Command::Passwd { who, password } => {
            // Nobody should type a password twice only to learn that the name was wrong.
            admin.user(who.named()?).await?;
            let password = password.read()?;
            let user = admin.set_password(who.named()?, &password).await?;
            warn_if_weak(&password, &user)?;
            ("Set the password and ended the sessions of", user)
        }
        Command::Import(args) => return roster::import(admin, &args).await,
        Command::Export(args) => return roster::export(admin, &args).await,
        Command::Invite(who) => return say_invited(&admin.invite_again(who.named()?).await?),
        Command::ResetMfa(who) => {
            ("Removed the second factor and ended the sessions of", admin.reset_second_factor(who.named()?).await?)
        }
        Command::RemovePasskey { who, passkey } => {
            ("Removed the passkey and ended the sessions of", admin.remove_passkey(who.named()?, &passkey).await?)
        }
        Command::Unlink { who, provider } => {
            ("Removed the link and ended the sessions of", admin.unlink(who.named()?, &provider).await?)
        }
        Command::Disable(who) => ("Disabled", admin.set_disabled(who.named()?, true).await?),
        Command::Enable(who) => ("Enabled", admin.set_disabled(who.named()?, false).await?),
        Command::Delete(who) => ("Deleted", admin.delete_user(who.named()?).await?),
    };
    output::say(format!("{done} {}.", text::printable(&user.path())))
}

async fn add(admin: &Admin<'_>, config: &Config, who: Named<'_>, changes: &users::Changes, start: &Start) -> Outcome {
    let (user, invitation) = admin.add_user(who, changes, start).await?;
    if let Start::Password(password) = start {
        warn_if_weak(password, &user)?;
    }
    let organization = &user.organization;
    if !config.applications.iter().any(|application| application.organization == *organization) {
        output::warn(format!(
            "no application has organization = \"{organization}\", so this user can sign in to none"
        ))?;
    }
    output::say(format!("Added {} with the id {}.", user.path(), user.id))?;
    invitation.as_ref().map_or(Ok(()), say_invited)
}

fn say_invited(Invitation { url, is_mailed }: &Invitation) -> Outcome {
    let way = if *is_mailed { "A running server mails them this link" } else { "Give them this link" };
    output::say(format!("{way}, which works once, for a week:\n{url}"))
}

fn warn_if_weak(password: &Secret, user: &User) -> Outcome {
    let weakness = passwords::weakness(password.expose(), user);
    weakness.map_or(Ok(()), |weakness| output::warn(format!("the password is weak. {weakness}")))
}
