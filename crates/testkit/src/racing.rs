//! Tiny programs whose threads race for channels, cells, buffers and nacks.

use proptest::prelude::{any, prop};

const SHARED: &str = "let u = () in let no = left u in let yes = right u in
let a = channel in let b = channel in let cell = ref no in let box = %buffer in\n";

/// Binds `e` to an event that yields `left` or `right`.
fn event(choice: u8) -> &'static str {
    match choice % 11 {
        0 => "let e = recvEvt a in",
        1 => "let e = recvEvt b in",
        2 | 3 => "let s = sendEvt a yes in let f = fun f x { no } in let e = wrap s f in",
        4 => "let s = sendEvt b no in let f = fun f x { yes } in let e = wrap s f in",
        5 => "let e = %takeEvt box in",
        6 => "let e = %peekEvt box in",
        7 => "let e = recvEvt a in let e = %pollEvt e no in",
        8 => "let e = %takeEvt box in let e = %pollEvt e yes in",
        9 => "let e = %swapEvt box no in",
        _ => {
            "let g = fun g nack { let t = spawn { let n = sync nack in let lost = channel in let s = set cell yes in s } in
             let e = recvEvt b in e } in let e = withNack g in let s = sendEvt a no in let f = fun f x { no } in let s = wrap s f in
             let e = choose e s in"
        }
    }
}

/// A nack is polled while its `sync` cannot move, since the partner has a step to take first. So the
/// other order is found only by moving a thread that touches nothing of the two.
const POLLED_NACK: &str = "let link = channel in let g = fun g nack {
    let t = spawn { let f = fun f x { yes } in let e = wrap nack f in let e = %pollEvt e no in
      let x = sync e in let r = case x { left l => u | right r => let saw = channel in saw } in r } in
    let t = spawn { let x = get cell in let e = recvEvt link in let x = sync e in x } in
    let e = never in e } in
    let e = withNack g in let s = sendEvt link no in let e = choose e s in let x = sync e in\n";

/// One step, which makes a channel that tells what it saw.
fn step([form, first, second]: [u8; 3], may_spawn: bool) -> String {
    let outcome = match form % 9 {
        _ if may_spawn && form >= 244 => return POLLED_NACK.to_owned(),
        0 => return "let s = set cell yes in\n".to_owned(),
        1 => "let x = get cell in".to_owned(),
        2 => {
            return format!(
                "let s = {} box {} in\n",
                ["%put", "%fill"][usize::from(first % 2)],
                ["yes", "no"][usize::from(second % 2)]
            );
        }
        8 => "let s = %prim atomicBegin in let x = get cell in let s = %fill box x in
              let s = set cell yes in let s = %prim atomicEnd in"
            .to_owned(),
        3..=5 => format!("{} let x = sync e in", event(first)),
        _ => format!(
            "{} let other = fun f x {{ e }} in let other = guard other in {} let e = choose e other in let x = sync e in",
            event(first),
            event(second)
        ),
    };
    format!(
        "{outcome}\nlet r = case x {{ left l => let saw = channel in saw | right r => let saw = channel in let s = set cell no in saw }} in\n"
    )
}

/// Like [`for_programs`](crate::for_programs), for programs small enough to try every interleaving.
pub fn for_racing_programs(
    seed: u64,
    count: u32,
    mut property: impl FnMut(&str) -> Result<(), String>,
) {
    let threads = prop::collection::vec(prop::collection::vec(any::<[u8; 3]>(), 1..=3), 2..=4);
    let source = |threads: &Vec<Vec<[u8; 3]>>| {
        // With more threads, there would be too many interleavings.
        let may_spawn = threads.len() == 2;
        let body = |steps: &Vec<[u8; 3]>| steps.iter().map(|&it| step(it, may_spawn)).collect();
        let bodies: Vec<String> = threads.iter().map(body).collect();
        let spawns: String =
            bodies[1..].iter().map(|body| format!("let t = spawn {{\n{body}u }} in\n")).collect();
        format!("{SHARED}{spawns}{}u", bodies[0])
    };
    crate::property::for_all(threads, seed, count, source, |threads| property(&source(threads)));
}
