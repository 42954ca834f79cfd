//! A compiler builds its program in code, and asks which channel to emit for each creation.

use cmltopo::ir::Builder;
use cmltopo::{Error, Implementation, Input};

fn main() -> Result<(), Error> {
    let mut b = Builder::new();
    let (unit, requests) = (b.unit(), b.channel("requests"));
    let serve = b.fun(|b, again, state| {
        let request = b.recv_evt(requests);
        let reply = b.sync(request);
        let answer = b.send_evt(reply, state);
        b.sync(answer);
        b.apply(again, state)
    });
    b.spawn(|b| b.apply(serve, unit));

    let mut creations = vec![requests];
    let call = b.fun(|b, _, _| {
        let reply = b.channel("reply");
        creations.push(reply);
        let request = b.send_evt(requests, reply);
        b.sync(request);
        let answer = b.recv_evt(reply);
        b.sync(answer)
    });
    b.spawn(|b| b.apply(call, unit));
    let result = b.apply(call, unit);
    let program = b.finish(result)?;

    // A location leads from the plan back to the compiler's own variable.
    for chosen in cmltopo::specialize(&Input::program(&program))?.channels {
        let creation = creations
            .iter()
            .position(|&var| program.location(var).as_ref() == Some(&chosen.channel.location));
        let constructor = match chosen.implementation {
            Implementation::OneShotToOne => "one_shot_to_one",
            Implementation::OneShot => "one_shot",
            Implementation::OneToOne => "one_to_one",
            Implementation::FanIn => "fan_in",
            Implementation::FanOut => "fan_out",
            _ => "many_to_many",
        };
        println!(
            "let channel{} = cmltopo_chan::{constructor}(); // {}",
            creation.expect("each creation is ours"),
            chosen.reason
        );
    }
    Ok(())
}
