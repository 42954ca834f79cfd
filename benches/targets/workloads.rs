//! Programs of a given shape and about a given number of bindings.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// Servers that share nothing, each with a reply channel for each call.
    Services,
    Pipeline,
    /// Each function passes a channel on to the one before it.
    Chain,
    /// Every channel goes through one helper, which sends on it and returns it.
    Hub,
    /// Every function is passed to every other: the cubic case of 0-CFA.
    Cubic,
    /// Each function is also applied to itself, so that no two sets can share their storage.
    CubicApplied,
}

pub const LINEAR: [Shape; 4] = [Shape::Services, Shape::Pipeline, Shape::Chain, Shape::Hub];

/// `part` once for each number, with `#` standing for it and `@` for the one before.
fn repeated(start: &str, part: &str, count: usize, end: &str) -> String {
    let fill = |text: &str, number: usize| {
        text.replace('#', &number.to_string()).replace('@', &(number - 1).to_string())
    };
    (1..=count).map(|number| fill(part, number)).fold(start.to_owned(), |text, part| text + &part)
        + &fill(end, count)
}

pub fn anf(shape: Shape, bindings: usize) -> String {
    let (start, part, end) = match shape {
        Shape::Services => ("let u = () in\n", SERVICE, "u\n"),
        Shape::Pipeline => (
            "let u = () in\nlet c0 = channel in\nlet t = spawn { let e = sendEvt c0 u in let s = sync e in s } in\n",
            "let c# = channel in
let pump# = fun again p {
  let e = recvEvt c@ in
  let got = sync e in
  let e = sendEvt c# got in
  let sent = sync e in
  let r = again p in
  r
} in
let t = spawn { let r = pump# u in r } in\n",
            "let e = recvEvt c# in\nlet got = sync e in\ngot\n",
        ),
        Shape::Chain => (
            "let u = () in\nlet f0 = fun self c { let e = sendEvt c u in let s = sync e in s } in\n",
            "let f# = fun self c {\n  let pair = (c, u) in\n  let same = fst pair in\n  let r = f@ same in\n  r\n} in\n",
            "let c = channel in\nlet t = spawn { let r = f# c in r } in\nlet e = recvEvt c in\nlet got = sync e in\ngot\n",
        ),
        Shape::Hub => (
            "let u = () in\nlet hub = fun self c { let e = sendEvt c u in let s = sync e in c } in\n",
            "let c# = channel in\nlet t = spawn { let e = recvEvt c# in let got = sync e in got } in\nlet back# = hub c# in\n",
            "u\n",
        ),
        Shape::Cubic => (
            "let first = fun self x { x } in\nlet second = fun self x { x } in\n",
            "let f# = fun self x { x } in\nlet a = first f# in\nlet b = second f# in\nlet r = a b in\n",
            "r\n",
        ),
        Shape::CubicApplied => (
            "let first = fun self x { x } in\nlet second = fun self x { x } in\n",
            "let f# = fun self x { x } in\nlet o = f# f# in\nlet a = first f# in\nlet b = second f# in\nlet r = a b in\n",
            "r\n",
        ),
    };
    repeated(start, part, bindings / part.matches("let ").count(), end)
}

const SERVICE: &str = "let requests# = channel in
let serve# = fun again state {
  let e = recvEvt requests# in
  let message = sync e in
  let answer = snd message in
  let e = sendEvt answer state in
  let sent = sync e in
  let next = fst message in
  let r = again next in
  r
} in
let t = spawn { let r = serve# u in r } in
let call# = fun self argument {
  let reply = channel in
  let message = (argument, reply) in
  let e = sendEvt requests# message in
  let sent = sync e in
  let e = recvEvt reply in
  let got = sync e in
  got
} in
let t = spawn { let r = call# u in r } in
let r = call# u in
";

/// The number beside each part is how many bindings it lowers to, about.
pub fn sml(shape: Shape, bindings: usize) -> String {
    let (start, part, size, end) = match shape {
        Shape::Services => (
            "open CML\n",
            "val requests# : (int * int chan) chan = channel ()
fun serve# state = let val (next, answer) = recv requests# in send (answer, state); serve# next end
fun call# argument = let val reply = channel () in send (requests#, (argument, reply)); recv reply end
val _ = (spawn (fn () => serve# 0), spawn (fn () => ignore (call# 1)), call# 2)\n",
            37,
            "",
        ),
        Shape::Pipeline => (
            "open CML\nval c0 = channel ()\nval _ = spawn (fn () => send (c0, 1))\n",
            "val c# = channel ()\nfun pump# () = (send (c#, recv c@); pump# ())\nval _ = spawn pump#\n",
            13,
            "val _ = recv c#\n",
        ),
        Shape::Chain => (
            "open CML\nfun f0 c = send (c, 1)\n",
            "fun f# c = let val pair = (c, ()) val (same, _) = pair in f@ same end\n",
            4,
            "val c = channel ()\nval _ = spawn (fn () => f# c)\nval _ = recv c\n",
        ),
        Shape::Hub | Shape::Cubic | Shape::CubicApplied => (
            "open CML\nfun hub c = (send (c, 1); c)\n",
            "val c# = channel ()\nval _ = spawn (fn () => ignore (recv c#))\nval back# = hub c#\n",
            11,
            "",
        ),
    };
    repeated(start, part, bindings / size, end)
}
