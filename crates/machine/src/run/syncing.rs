//! One `sync`: from its offers to the branch that happens, and that branch's result.

use cmltopo_chan::{Choice, Offer};
use cmltopo_ir::Program;

use super::channels::{Receiving, Sending};
use super::held_ends::HeldEnds;
use super::live::{Reading, Tray, Waiter};
use super::outside::{Ending, Violation};
use super::supervisor::{Alarm, Shared};
use crate::eval::{Offered, Offers, Resource, Value};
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

fn violated(offers: &Offers, channel: &Resource, violation: Violation) -> Ending {
    Ending::Violated { sync: offers.sync, creation: channel.binder, violation }
}

pub async fn sync(
    shared: &Shared,
    thread: ThreadId,
    ends: &mut HeldEnds,
    offers: &Offers,
) -> Result<(usize, Value), Ending> {
    let program = shared.code().program;
    let only = if let [only] = &offers.branches[..] { Some(&only.event) } else { None };
    let result = match only {
        Some(Offered::Send(channel, message)) => {
            let sent = ends.send(program, channel, message.clone()).await;
            sent.map_err(|violation| violated(offers, channel, violation))?;
            Some(Value::Unit)
        }
        Some(Offered::Receive(channel)) if !shared.may_be_polled(channel) => {
            let received = ends.receive(program, channel).await;
            Some(received.map_err(|violation| violated(offers, channel, violation))?)
        }
        Some(Offered::Always(value)) => Some(value.clone()),
        Some(Offered::Take(buffer, new)) => buffer.oldest(Reading::Take(new.clone())),
        Some(Offered::Peek(buffer)) => buffer.oldest(Reading::Peek),
        _ => None,
    };
    match result {
        Some(result) => Ok((0, result)),
        None => choose(shared, thread, offers).await,
    }
}

/// A receive that a poll can find, which must be a choice.
pub async fn receive_visibly(program: &Program, channel: &Resource) -> Value {
    let Receiving::General(receiver) = channel.ends(program).1 else {
        unreachable!("only a general channel is polled");
    };
    let mut choice = Choice::new();
    let offer = choice.recv(receiver);
    choice.wait_async().await;
    offer.take().expect("a channel keeps both its ends")
}

async fn choose(
    shared: &Shared,
    thread: ThreadId,
    offers: &Offers,
) -> Result<(usize, Value), Ending> {
    let program = shared.code().program;
    let mut choice = Choice::new();
    let mut prizes: Vec<Prize<'_>> = Vec::with_capacity(offers.branches.len());
    let mut claims = Vec::new();
    for offer in &offers.branches {
        prizes.push(match &offer.event {
            Offered::Send(channel, message) => {
                let Sending::General(sender) = channel.ends(program).0 else {
                    return Err(violated(offers, channel, Violation::NotAlone));
                };
                choice.send(sender, message.clone());
                Prize::Known(Value::Unit)
            }
            Offered::Receive(channel) => {
                let Receiving::General(receiver) = channel.ends(program).1 else {
                    return Err(violated(offers, channel, Violation::NotAlone));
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
