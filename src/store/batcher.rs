//! Concurrent requests' statements, sent together.
//!
//! Nothing waits for a batch to fill: a batch is whatever arrived while earlier ones ran, or the cores were busy. Each
//! statement starts after its request arrived and is answered after its commit, so no answer is stale.

use std::sync::Arc;
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinSet;

use super::grants::StoredGrant;
use super::issuance::{self, Fate, Issuance, OneByOne};
use super::tokens::{self, StoredToken};
use super::{Db, Outcomes, codes, events, identities, sessions};
use crate::model::event::Event;
use crate::model::grant::Code;
use crate::model::user::Identity;
use crate::model::{Digest, Fault, Session, User};

const LARGEST_BATCH: usize = 512;
/// So many need not wait for the batch before them. Otherwise all requests end up waiting for one commit, beside idle cores.
const WORTH_A_SECOND: usize = 16;
const LONGEST_QUEUE: usize = 2048;

/// The statements on the hot paths.
pub struct Batched {
    /// Unless it was signed out. It may have expired.
    pub session_by_cookie: Batcher<Digest, Option<(Session, User)>>,
    pub code: Batcher<Digest, Option<(Code, StoredGrant)>>,
    pub identities_of_user: Batcher<String, Vec<Identity>>,
    pub token_by_id: Batcher<String, Option<StoredToken>>,
    pub token_by_refresh_digest: Batcher<Digest, Option<StoredToken>>,
    issuance: Batcher<Issuance, Fate>,
    pub failure: Batcher<Event, ()>,
    one_by_one: OneByOne,
}

impl Batched {
    pub fn start(db: &Arc<Db>) -> Self {
        Self {
            session_by_cookie: Batcher::start(db, 2, |db, keys| async move { sessions::by_cookies(&db, &keys).await }),
            code: Batcher::start(db, 2, |db, digests| async move { codes::with_grants(&db, &digests).await }),
            identities_of_user: Batcher::start(db, 2, |db, ids| async move { identities::of_each(&db, &ids).await }),
            token_by_id: Batcher::start(db, 2, |db, ids| async move { tokens::by_ids(&db, &ids).await }),
            token_by_refresh_digest: Batcher::start(db, 2, |db, digests| async move {
                tokens::by_refresh_digests(&db, &digests).await
            }),
            issuance: Batcher::start(db, 2, |db, batch| async move { issuance::commit(&db, batch).await }),
            // One at a time, since each batch counts the rows that strangers have caused so far.
            failure: Batcher::start(db, 1, |db, batch| async move { events::insert_alone(&db, batch).await }),
            one_by_one: OneByOne::new(db.clone()),
        }
    }

    /// False if what it spends was spent already.
    pub async fn issue(&self, issuance: Issuance) -> Result<bool, Fault> {
        match self.issuance.submit(issuance).await? {
            Fate::Stored => Ok(true),
            Fate::SpentAlready => Ok(false),
            Fate::HandedBack(issuance) => Box::pin(self.one_by_one.commit(&issuance)).await,
        }
    }
}

type Reply<O> = oneshot::Sender<Result<O, Fault>>;

pub struct Batcher<I, O>(mpsc::Sender<(I, Reply<O>)>);

impl<I: Send + 'static, O: Send + 'static> Batcher<I, O> {
    /// `run` gives one outcome for each input, in order.
    fn start<F>(db: &Arc<Db>, most_at_once: usize, run: impl Fn(Arc<Db>, Vec<I>) -> F + Send + 'static) -> Self
    where
        F: Future<Output = Result<Outcomes<O>, Fault>> + Send + 'static,
    {
        let (sender, mut receiver) = mpsc::channel::<(I, Reply<O>)>(LONGEST_QUEUE);
        let db = db.clone();
        tokio::spawn(async move {
            let (mut waiting, mut running) = (Vec::new(), JoinSet::new());
            while receiver.recv_many(&mut waiting, LARGEST_BATCH).await > 0 {
                while running.try_join_next().is_some() {}
                while running.len() >= if waiting.len() < WORTH_A_SECOND { 1 } else { most_at_once } {
                    let room = LARGEST_BATCH - waiting.len();
                    tokio::select! {
                        _ = running.join_next() => {}
                        1.. = receiver.recv_many(&mut waiting, room), if waiting.len() < WORTH_A_SECOND => {}
                    }
                }
                // This costs no time while a core is free. While none is, a larger batch leaves more of them for requests.
                tokio::task::yield_now().await;
                let room = LARGEST_BATCH - waiting.len();
                waiting.extend(std::iter::from_fn(|| receiver.try_recv().ok()).take(room));
                let (inputs, replies) = waiting.drain(..).unzip();
                running.spawn(answer(run(db.clone(), inputs), replies));
            }
        });
        Self(sender)
    }

    pub async fn submit(&self, input: I) -> Result<O, Fault> {
        let (reply, outcome) = oneshot::channel();
        self.0.try_send((input, reply)).map_err(|_| Fault::Busy)?;
        outcome.await.map_err(|error| Fault::internal("waiting for a batch", error))?
    }
}

/// A send fails only if the client has hung up.
async fn answer<O>(batch: impl Future<Output = Result<Outcomes<O>, Fault>>, replies: Vec<Reply<O>>) {
    match batch.await {
        Ok(outcomes) => replies.into_iter().zip(outcomes).for_each(|(reply, outcome)| drop(reply.send(outcome))),
        Err(fault) => replies.into_iter().for_each(|reply| drop(reply.send(Err(fault.clone())))),
    }
}
