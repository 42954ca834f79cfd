//! One `sync`: from its offers to the branch that happens, and that branch's result.

use std::sync::Arc;

use cmltopo_chan::{Choice, Offer, Receiver};

use super::channels::{Receiving, Sending};
use super::held_ends::{HeldEnds, Receive, SendingEnd, receive, send, violated};
use super::live::{Reading, Tray, Waiter};
use super::outside::{Ending, Violation};
use super::supervisor::{Alarm, Shared};
use crate::eval::{Offered, Offers, Operands, Value};
use crate::lock::lock;
use crate::terms::ThreadId;

/// Where a branch's result is, should it happen.
enum Prize<'a> {
    Known(Value),
    Message(Offer<Value>),
    Tray(Tray),
    /// Until this is dropped, the supervisor waits for the time.
    Timed(#[expect(dead_code)] Alarm<'a>),
}

fn only_event(offers: &Offers) -> Option<&Offered> {
    if let [only] = &offers.branches[..] { Some(&only.event) } else { None }
}

/// The result, if there is one branch and that needs no partner.
pub fn at_once(offers: &Offers) -> Option<Value> {
    match only_event(offers)? {
        Offered::Always(value) => Some(value.clone()),
        Offered::Take(buffer, new) => buffer.oldest(Reading::Take(new.clone())),
        Offered::Peek(buffer) => buffer.oldest(Reading::Peek),
        _ => None,
    }
}

pub async fn sync(
    shared: &Shared,
    thread: ThreadId,
    ends: &mut HeldEnds,
    offers: &Offers,
) -> Result<(usize, Value), Box<Ending>> {
    let sync = Operands { program: shared.code().program, at: offers.sync };
    let result = match only_event(offers) {
        Some(Offered::Send(channel, message)) => {
            let channel = Value::Shared(Arc::clone(channel));
            send!(ends.sending_end(sync, &channel)?, message.clone()).then_some(Value::Unit)
        }
        Some(Offered::Receive(channel)) => {
            let channel = Value::Shared(Arc::clone(channel));
            match shared.polled_end(&channel) {
                Some(receiver) => Some(receive_visibly(receiver).await),
                None => receive!(ends.receive(sync, &channel)?),
            }
        }
        _ => return choose(shared, thread, offers).await,
    };
    match result {
        Some(result) => Ok((0, result)),
        None => std::future::pending().await,
    }
}

/// A receive that a poll can find, which must be a choice.
pub async fn receive_visibly(receiver: &Receiver<Value>) -> Value {
    let mut choice = Choice::new();
    let offer = choice.recv(receiver);
    choice.wait_async().await;
    offer.take().expect("a channel keeps both its ends")
}

async fn choose(
    shared: &Shared,
    thread: ThreadId,
    offers: &Offers,
) -> Result<(usize, Value), Box<Ending>> {
    let mut choice = Choice::new();
    let mut prizes: Vec<Prize<'_>> = Vec::with_capacity(offers.branches.len());
    let mut claims = Vec::new();
    for offer in &offers.branches {
        prizes.push(match &offer.event {
            Offered::Send(channel, message) => {
                let Sending::General(sender) = &channel.ends().0 else {
                    return Err(violated(offers.sync, channel, Violation::NotAlone));
                };
                choice.send(sender, message.clone());
                Prize::Known(Value::Unit)
            }
            Offered::Receive(channel) => {
                let Receiving::General(receiver) = &channel.ends().1 else {
                    return Err(violated(offers.sync, channel, Violation::NotAlone));
                };
                Prize::Message(choice.recv(receiver))
            }
            other => {
                claims.push((choice.claim(), other));
                Prize::Known(if let Offered::Always(value) | Offered::Otherwise(value) = other {
                    value.clone()
                } else {
                    Value::Int(0)
                })
            }
        });
    }

    // Whatever is ready must have its chance, and the fallback of a poll comes last.
    let (fallbacks, mut claims): (Vec<_>, Vec<_>) =
        claims.into_iter().partition(|(_, event)| matches!(event, Offered::Otherwise(_)));
    fastrand::shuffle(&mut claims);
    if !claims.is_empty() && fastrand::bool() {
        choice.try_wait();
    }
    for (claim, event) in claims.into_iter().take_while(|(claim, _)| claim.is_open()) {
        let prize = &mut prizes[claim.branch()];
        match event {
            Offered::Take(resource, _) | Offered::Peek(resource) | Offered::Nack(resource) => {
                let tray = Tray::default();
                *prize = Prize::Tray(Tray::clone(&tray));
                let reading = match event {
                    Offered::Take(_, new) => Reading::Take(new.clone()),
                    _ => Reading::Peek,
                };
                resource.add_waiter(Waiter { claim, reading, tray });
            }
            Offered::Timer(time) => *prize = Prize::Timed(shared.commit_at(*time, claim)),
            Offered::Join(thread) => shared.commit_at_end(*thread, claim),
            Offered::Idle => shared.commit_when_idle(thread, claim),
            _ => drop(claim.commit()),
        }
    }
    if let Some((fallback, _)) = fallbacks.first()
        && choice.try_wait().is_none()
    {
        fallback.commit();
    }

    let branch = choice.wait_async().await;
    let result = match prizes.swap_remove(branch) {
        Prize::Known(value) => Some(value),
        Prize::Message(offer) => offer.take(),
        Prize::Tray(tray) => lock(&tray).take(),
        Prize::Timed(_) => Some(Value::Int(0)),
    };
    Ok((
        branch,
        result.expect("a channel keeps both its ends, and a claim is committed with its value"),
    ))
}
