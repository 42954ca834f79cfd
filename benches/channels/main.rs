//! Prints the table of channels in docs/performance.md.

mod peers;
mod shapes;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use peers::{Crossbeam, Flume, General, Kanal, Library, Specialized, Std};

const ROUNDS: usize = 9;
/// Each measurement runs for about this long.
const SECONDS: f64 = 0.12;
const SHAPES: [&str; 6] =
    ["ping-pong", "call", "fan-in", "fan-out", "pipeline", "fan-in, 64 threads"];

type Shape = fn(usize);

fn shapes<L: Library>() -> [Shape; 6] {
    [
        shapes::ping_pong::<L>,
        shapes::call::<L>,
        shapes::fan_in::<L, 4>,
        shapes::fan_out::<L>,
        shapes::pipeline::<L>,
        shapes::fan_in::<L, 63>,
    ]
}

/// Two threads take turns at one atomic.
fn floor(count: usize) {
    let turn = AtomicUsize::new(0);
    let play = |parity: usize| {
        for own in (parity..2 * count).step_by(2) {
            while turn.load(Ordering::Acquire) != own {
                std::hint::spin_loop();
            }
            turn.store(own + 1, Ordering::Release);
        }
    };
    std::thread::scope(|scope| (scope.spawn(|| play(1)), play(0)).1);
}

fn nanoseconds(shape: Shape, count: usize) -> f64 {
    let start = Instant::now();
    shape(count);
    start.elapsed().as_secs_f64() * 1e9 / count as f64
}

/// The median for each. They take turns, so that a change in the machine hits all alike.
fn medians(contenders: &[Shape]) -> Vec<f64> {
    let size = |&shape: &Shape| {
        (0..3).fold(2_000, |count, _| {
            ((SECONDS * 1e9 / nanoseconds(shape, count)) as usize).max(2_000)
        })
    };
    let counts: Vec<usize> = contenders.iter().map(size).collect();
    let mut times = vec![Vec::new(); contenders.len()];
    for _ in 0..ROUNDS {
        (0..contenders.len())
            .for_each(|rank| times[rank].push(nanoseconds(contenders[rank], counts[rank])));
    }
    times
        .into_iter()
        .map(|mut times: Vec<f64>| *times.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1)
        .collect()
}

fn main() {
    let all = [
        shapes::<Specialized>(),
        shapes::<General>(),
        shapes::<Std>(),
        shapes::<Crossbeam>(),
        shapes::<Flume>(),
        shapes::<Kanal>(),
    ];
    println!(
        "| ns | specialized | general | `std` | `crossbeam-channel` | `flume` | `kanal` | fastest peer / specialized | general / specialized |"
    );
    println!("|{}", " --- |".repeat(9));
    let mut against_floor = String::new();
    for (rank, name) in SHAPES.into_iter().enumerate() {
        let times = medians(
            &all.iter()
                .map(|shapes| shapes[rank])
                .chain((rank == 0).then_some(floor as Shape))
                .collect::<Vec<Shape>>(),
        );
        let cells: Vec<String> = times[..6].iter().map(|time| format!("{time:.0}")).collect();
        let peer = times[2..6].iter().copied().fold(f64::MAX, f64::min);
        println!(
            "| {name} | {} | {:.1} | {:.1} |",
            cells.join(" | "),
            peer / times[0],
            times[1] / times[0]
        );
        against_floor.extend(times.get(6).map(|floor| {
            format!(
                "The floor is {floor:.0} ns, and specialized ping-pong takes {:.1} times that.",
                times[0] / floor
            )
        }));
    }
    println!("\n{against_floor}");
}
