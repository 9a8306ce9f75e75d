//! Storing what an authorization or a token request yields and spending what bought it, as one transaction.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;
use tokio::time::{Instant, timeout_at};

use super::{Db, Outcomes, Transaction, Write, at_once, codes, devices, events, grants, in_turn, tokens};
use crate::model::event::Event;
use crate::model::grant::Code;
use crate::model::{Digest, Fault, Grant, TokenRecord};

/// More would only wait for each other, at the few rows of a day's count.
const MOST_TURNS: usize = 4;
/// For how long an issuance that was handed back tries again.
const PATIENCE: Duration = Duration::from_secs(4);

pub struct Issuance {
    pub spend: Option<SingleUse>,
    pub new_grant: Option<Grant>,
    pub code: Option<Code>,
    pub token: Option<TokenRecord>,
    pub event: Option<Event>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum SingleUse {
    Code(Digest),
    DeviceCode(Digest),
    /// By the id of its record.
    RefreshToken(String),
}

pub(super) enum Fate {
    Stored,
    SpentAlready,
    /// For [`OneByOne`].
    HandedBack(Box<Issuance>),
}

impl Issuance {
    fn is_own_token(&self) -> bool {
        self.spend.is_none() && self.event.is_none() && self.token.as_ref().is_some_and(|own| own.grant_id.is_none())
    }
}

/// Stores what a batch handed back.
pub(super) struct OneByOne {
    db: Arc<Db>,
    /// Those behind a lock leave at least half of the connections for everything else.
    turns: Semaphore,
}

impl OneByOne {
    pub fn new(db: Arc<Db>) -> Self {
        Self { turns: Semaphore::new((db.most_writers() / 2).clamp(1, MOST_TURNS)), db }
    }

    /// False if what it spends was spent already.
    pub async fn commit(&self, issuance: &Issuance) -> Result<bool, Fault> {
        let deadline = Instant::now() + PATIENCE;
        while let Ok(_turn) = timeout_at(deadline, self.turns.acquire()).await {
            match commit_alone(self.db.begin_impatient().await?, issuance).await {
                Err(Fault::Busy) if Instant::now() < deadline => {}
                Err(Fault::Busy) => break,
                outcome => return outcome,
            }
        }
        Err(Fault::Database(format!("what a sign-in or a token changes stayed locked for {PATIENCE:?}")))
    }
}

/// Commits it with whatever else the transaction holds. False if what it spends was spent already.
pub async fn commit_alone(transaction: Transaction, issuance: &Issuance) -> Result<bool, Fault> {
    if spend(&transaction, std::slice::from_ref(issuance)).await? != [true] {
        return Ok(false);
    }
    in_turn(&transaction, writes(&transaction, &[issuance]).await?).await?;
    transaction.commit().await.map(|()| true)
}

/// One member whose user is locked or gone must not hold up or fail the others, so each is then handed back.
pub(super) async fn commit(db: &Db, batch: Vec<Issuance>) -> Result<Outcomes<Fate>, Fault> {
    let outcome = match commit_together(db, &batch).await {
        // It may only have met another batch's slow commit, at a day's count.
        Err(Fault::Busy) => commit_together(db, &batch).await,
        outcome => outcome,
    };
    Ok(match outcome {
        Ok(won) => won.into_iter().map(|won| Ok(if won { Fate::Stored } else { Fate::SpentAlready })).collect(),
        Err(Fault::Conflict(_) | Fault::Busy) => {
            tracing::warn!(size = batch.len(), "a row is locked or gone, so a batch is stored one by one");
            batch.into_iter().map(|own| Ok(Fate::HandedBack(own.into()))).collect()
        }
        Err(fault) => return Err(fault),
    })
}

async fn commit_together(db: &Db, batch: &[Issuance]) -> Result<Vec<bool>, Fault> {
    if batch.iter().all(Issuance::is_own_token) {
        tokens::inserting(batch.iter().filter_map(|each| each.token.as_ref())).run(db).await?;
        return Ok(vec![true; batch.len()]);
    }
    let transaction = db.begin_impatient().await?;
    let won = spend(&transaction, batch).await?;
    let winners: Vec<&Issuance> = batch.iter().zip(&won).filter_map(|(each, won)| won.then_some(each)).collect();
    at_once(&transaction, writes(&transaction, &winners).await?).await?;
    transaction.commit().await?;
    Ok(won)
}

async fn writes(transaction: &Db, batch: &[&Issuance]) -> Result<Vec<Write>, Fault> {
    let with_older_grants = batch.iter().filter(|each| each.new_grant.is_none());
    let mut writes = vec![
        grants::inserting(batch.iter().filter_map(|each| each.new_grant.as_ref()))?,
        codes::inserting(batch.iter().filter_map(|each| each.code.as_ref())),
        tokens::inserting(batch.iter().filter_map(|each| each.token.as_ref())),
        grants::extending_to_cover(with_older_grants.filter_map(|each| each.token.as_ref())),
    ];
    let happened: Vec<&Event> = batch.iter().filter_map(|each| each.event.as_ref()).collect();
    writes.extend(events::inserting(transaction, &happened).await?);
    Ok(writes)
}

/// Whether each issuance may go ahead. Of two that spend the same thing, only the first may.
async fn spend(db: &Db, batch: &[Issuance]) -> Result<Vec<bool>, Fault> {
    let now = batch.iter().filter_map(|issuance| Some(issuance.token.as_ref()?.issued_at)).max().unwrap_or_default();
    let (mut code_digests, mut device_digests, mut token_ids) = (Vec::new(), Vec::new(), Vec::new());
    for wanted in batch.iter().filter_map(|issuance| issuance.spend.as_ref()) {
        match wanted {
            SingleUse::Code(digest) => code_digests.push(*digest),
            SingleUse::DeviceCode(digest) => device_digests.push(*digest),
            SingleUse::RefreshToken(id) => token_ids.push(id.as_str()),
        }
    }
    let mut spent: Vec<SingleUse> =
        codes::spend(db, &code_digests, now).await?.into_iter().map(SingleUse::Code).collect();
    spent.extend(devices::spend(db, &device_digests, now).await?.into_iter().map(SingleUse::DeviceCode));
    spent.extend(tokens::spend_refresh(db, &token_ids, now).await?.into_iter().map(SingleUse::RefreshToken));
    let mut claim =
        |wanted: &SingleUse| spent.iter().position(|each| each == wanted).map(|at| spent.swap_remove(at)).is_some();
    Ok(batch.iter().map(|issuance| issuance.spend.as_ref().is_none_or(&mut claim)).collect())
}
