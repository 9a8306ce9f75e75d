//! Comparing a file with what is stored.

use std::collections::HashSet;

use super::entries::{Roster, address_keys};
use super::sheet::{self, Sheet};
use super::{LARGEST_ROSTER, RosterFile, RosterPlan, aside};
use crate::admin::{Admin, LARGEST_PAGE, Named, Outcome, Refusal, Right, invalid};
use crate::config::check_identifier;
use crate::model::Fault;
use crate::model::access::Kind;
use crate::store::{Db, user_lists};

const SAMPLE: usize = 20;
const PROBLEMS_SHOWN: usize = 100;

impl Admin<'_> {
    /// The roster that comes back has the new users alone.
    pub(super) async fn plan_import(&self, organization: &str, file: RosterFile<'_>) -> Outcome<(RosterPlan, Roster)> {
        let mut roster = self.read_roster(organization, file).await?;
        if !roster.names.is_empty() {
            self.actor.require(Right::Access, Some(organization))?;
        }
        let taken = Taken::load(&self.services.db, organization).await?;
        let (existing, mut roster) = aside(move || (taken.sift(&mut roster), roster)).await?;

        let mut plan = RosterPlan { existing, ignored_columns: roster.ignored_columns.clone(), ..Default::default() };
        let mut claims: Vec<Result<String, String>> = Vec::new();
        for (kind, name) in &roster.names {
            claims.push(match self.find_meant(&self.services.db, *kind, Named { organization, name }).await {
                Ok(Some(object)) => Ok(object.claim),
                Ok(None) => {
                    plan.new_groups.extend((*kind == Kind::Group).then(|| name.clone()));
                    Ok(name.clone())
                }
                Err(Refusal::Fault(fault)) => return Err(fault.into()),
                Err(refusal) => Err(format!("the {kind} `{name}` cannot be made. {refusal}")),
            });
        }
        roster.entries.retain(|entry| {
            let problem = entry.holds.iter().find_map(|at| claims[*at].as_ref().err());
            roster.problems.extend(problem.map(|problem| (entry.row, problem.clone())));
            problem.is_none()
        });
        for entry in roster.entries.iter_mut().take(SAMPLE) {
            entry.show_holdings(|at| claims[at].as_ref().unwrap_or(&roster.names[at].1));
            plan.sample.push((entry.row, entry.user.clone()));
        }
        (plan.new, plan.problem_count) = (roster.entries.len(), roster.problems.len());
        plan.problems = std::mem::take(&mut roster.problems).into_iter().take(PROBLEMS_SHOWN).collect();
        Ok((plan, roster))
    }

    async fn read_roster(&self, organization: &str, file: RosterFile<'_>) -> Outcome<Roster> {
        check_identifier(organization).map_err(|problem| invalid(format!("the organization {problem}")))?;
        if file.bytes.len() > LARGEST_ROSTER {
            return Err(invalid(format!("the file is larger than {} MiB; split it", LARGEST_ROSTER >> 20)));
        }
        let (bytes, encoding) = (file.bytes.to_vec(), file.encoding.map(str::to_owned));
        let (organization, now) = (organization.to_owned(), self.now());
        let read = move || Roster::read(&Sheet::open(sheet::decode(bytes, encoding.as_deref())?)?, &organization, now);
        aside(read).await?.map_err(invalid)
    }
}

/// The logins and addresses of an organization, as they are compared.
#[derive(Default)]
struct Taken {
    logins: HashSet<String>,
    addresses: HashSet<String>,
}

impl Taken {
    async fn load(db: &Db, organization: &str) -> Result<Self, Fault> {
        let (mut taken, mut after) = (Self::default(), String::new());
        loop {
            let page = user_lists::logins(db, organization, &after, LARGEST_PAGE).await?;
            let Some(last) = page.last() else { return Ok(taken) };
            after = last.folded_name.clone();
            for user_lists::Login { folded_name, email, folded_email } in page {
                taken.logins.insert(folded_name);
                if let Some((address, folded)) = email.zip(folded_email) {
                    taken.addresses.extend(address_keys(&address, folded));
                }
            }
        }
    }

    /// Leaves the users who can be added, and counts those who exist.
    fn sift(&self, roster: &mut Roster) -> usize {
        let before = roster.entries.len();
        roster.entries.retain(|entry| !self.logins.contains(&entry.folded_name));
        let existing = before - roster.entries.len();
        roster.entries.retain(|entry| {
            let is_taken = entry.address_keys.iter().any(|key| self.addresses.contains(key));
            if is_taken {
                let address = entry.user.email.as_deref().unwrap_or_default();
                let problem = format!("another user has the address `{address}`; change it, or remove the row");
                roster.problems.insert(entry.row, problem);
            }
            !is_taken
        });
        roster.drop_unused_names();
        existing
    }
}
