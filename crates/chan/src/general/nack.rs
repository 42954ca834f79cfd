use std::fmt;

use super::{Choice, Claim};
use crate::despite_panics::despite_panics;
use crate::sync::{Arc, Mutex, lock};

/// A negative acknowledgement: it tells a server that a [`Choice`] has turned its branch down.
pub fn nack() -> (NackTrigger, Nack) {
    let nack = Nack(Arc::new(Mutex::new(Some(Vec::new()))));
    (NackTrigger(nack.clone()), nack)
}

/// Stays set once it is set. Any number of threads and choices can wait for it.
#[derive(Clone)]
pub struct Nack(Arc<Mutex<Option<Vec<Claim>>>>);

/// Sets a [`Nack`]; give it to [`Choice::on_loss`].
#[derive(Debug)]
pub struct NackTrigger(Nack);

impl fmt::Debug for Nack {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_set = self.is_set();
        formatter.debug_struct("Nack").field("is_set", &is_set).finish()
    }
}

impl NackTrigger {
    pub(super) fn set(self) {
        let watchers = lock(&self.0.0).take();
        despite_panics(watchers.into_iter().flatten(), |claim| {
            claim.commit();
        });
    }
}

impl Nack {
    /// Whether the branch has lost.
    pub fn is_set(&self) -> bool {
        lock(&self.0).is_none()
    }

    /// Blocks until it is set, which is for ever if the branch wins.
    pub fn wait(&self) {
        self.choice().wait();
    }

    /// Like [`wait`](Self::wait), without blocking the thread.
    pub async fn wait_async(&self) {
        self.choice().wait_async().await;
    }

    fn choice(&self) -> Choice<'static> {
        let mut choice = Choice::new();
        choice.nack(self);
        choice
    }

    pub(super) fn watch(&self, claim: Claim) {
        if let Some(watchers) = &mut *lock(&self.0) {
            if watchers.len() == watchers.capacity() {
                watchers.retain(Claim::is_open);
            }
            return watchers.push(claim);
        }
        claim.commit();
    }
}
