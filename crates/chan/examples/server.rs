//! A server with a channel for its requests, and a fresh one for each reply.

use cmltopo_chan::{OnceSender, fan_in, one_shot_to_one};

fn main() {
    let (requests, mut inbox) = fan_in::<(u64, OnceSender<()>)>();
    let server = std::thread::spawn(move || {
        let mut total: u64 = 0;
        // The receive fails once the last client has gone.
        while let Ok((amount, reply)) = inbox.recv() {
            total += amount;
            reply.send(()).expect("the client waits");
        }
        total
    });
    for (amount, requests) in (1..=4).zip(std::iter::repeat_n(requests, 4)) {
        std::thread::spawn(move || {
            let (reply, answer) = one_shot_to_one();
            requests.send((amount, reply)).expect("the server runs");
            answer.recv().expect("the server answers");
        });
    }
    println!("the total is {}", server.join().expect("the server does not panic"));
}
