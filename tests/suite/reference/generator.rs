//! Small well-typed programs that always end. Each is a few threads whose statements are filled into
//! templates, so that most sends have a receive somewhere.

use cmltopo_calculi::Calculus;
use fastrand::Rng;

/// In a template, `C` and `D` are channels of numbers, `P` carries such channels, and `N` is a
/// number. Each is of type number; a pair has what one thread does and what suits another.
struct Templates {
    pairs: &'static [(&'static str, &'static str)],
    program: fn(&[Vec<String>]) -> String,
}

const MINI_CML: Templates = Templates {
    pairs: &[
        ("(sync (C!N); 0)", "sync C?"),
        ("(sync (sendEvt (C, N)); 1)", "sync (wrap (recvEvt C, fn x => x + N))"),
        ("sync (C!N => (fn _ => 2) <+> D?)", "sync (C? ⊕ D!N ⇒ fn _ => 3)"),
        ("sync (choose (alwaysEvt N, C?))", "sync (choose (Λ, wrap (C!N, fn _ => 4)))"),
        ("(let r = channel () in sync (P!r); sync r?)", "(sync (sync P? ! N); 5)"),
        ("(sync (P!C); 6)", "(let got = sync P? in sync (got? <+> alwaysEvt 7))"),
        (
            "(let rec go n = if n < 1 then 0 else (sync (C!n); go (n - 1)) in go 2)",
            "(let e = C? in sync e * 3 + sync e)",
        ),
        (
            "sync (guard (fn () => spawn (fn _ => sync (C!N)); D?) <+> guard (fn _ => alwaysEvt (sync C?)))",
            "sync (D!N => (fn _ => 1) <+> alwaysEvt 0)",
        ),
        (
            "sync (withNack (fn k => spawn (fn _ => sync k; sync (D!8)); C?) => (fn x => x + 1) <+> alwaysEvt 9)",
            "sync (D? <+> C!N => fn _ => 0)",
        ),
        (
            "(let f = if N >= 2 then sendEvt else fn p => sendEvt (D, snd p) in sync (f (C, N)); 0)",
            "sync (C? <+> D?)",
        ),
    ],
    program: |threads| {
        let body = |statements: &Vec<String>| {
            statements.iter().fold("0".to_owned(), |sum, next| format!("({sum} * 10 + {next})"))
        };
        let others: String = threads[1..]
            .iter()
            .map(|thread| format!("spawn (fn _ => {});\n", body(thread)))
            .collect();
        format!(
            "let a = channel () in let b = channel () in let p = channel () in\n{others}{}",
            body(&threads[0])
        )
    },
};

const ALGOL: Templates = Templates {
    pairs: &[
        ("sync(!!C(N))", "sync(??C)"),
        ("sync(or(sendref(C; N); rcvref(D)))", "sync(or(??C; or(never[nat]; !!D(s(N)))))"),
        ("{ r <- newchn[nat]; sync(!!P(r)); sync(??r) }", "{ r <- sync(??P); sync(!!r(N - 2)) }"),
        (
            "{ r <- sync(!!P(C)); sync(??r) }",
            "{ r <- sync(??P); spawn(cmd { sync(!!r(N)); ret ⟨⟩ }); ret z }",
        ),
        (
            "do (fix go : nat -> cmd(nat) is λ(n : nat) ifz(n; cmd(ret(z)); m. cmd { sync(!!C(n)); do go m })) 2",
            "{ e <- ret cmd(sync(??C)); bnd(e; x. bnd(e; y. ret(x * 3 + y))) }",
        ),
        (
            "do ap(lam[event(nat)](e. cmd(sync(e))); if N < 2 then !!C(1) else !!D(2))",
            "sync(or(??C; ??D))",
        ),
        (
            "do fst (fix both is (cmd(sync(!!C(N))), cmd(do fst both)))",
            "{ unrun <- ret cmd(sync(??D)); sync(??C) }",
        ),
    ],
    program: |threads| {
        let body = |statements: &Vec<String>| {
            statements
                .iter()
                .map(|next| format!("x <- {next}; sum <- ret sum * 10 + x; "))
                .collect::<String>()
        };
        let procs: Vec<String> = threads
            .iter()
            .rev()
            .map(|thread| {
                format!(
                    "proc(a <- ret &a; b <- ret &b; p <- ret &p; sum <- ret z; {}ret sum)",
                    body(thread)
                )
            })
            .collect();
        format!("ν a ~ nat {{ ν b ~ nat {{ ν p ~ chan(nat) {{\n{} }} }} }}", procs.join("\n∥ "))
    },
};

const FIBERS: Templates = Templates {
    pairs: &[
        ("(sync (C!N); 0)", "sync C?"),
        ("(let e = C!N in let x = sync D? in sync e; x)", "(let x = C? in sync (D!N); sync x)"),
        ("(let e = C!1 in let f = C!2 in sync f; sync e; 0)", "(sync C? * 3 + sync C?)"),
        ("(C!N; 1)", "(let e = C? in if N < 2 then sync e else 2)"),
        (
            "(let get = λc. sync c? in let put = λc. sync (c!N) in fst (get C, put D))",
            "snd (if true then sync (C!N) else *, sync D?)",
        ),
        (
            "(let r = channel(*) in sync (P!r); sync r?)",
            "(let r = sync P? in sync (||sync (r!N)); 3)",
        ),
        ("(||(sync (cancel(*)); sync (C!N)); 4)", "sync C?"),
        (
            "(let f = ||(let k = cancel(*) in sync k; sync (C!N)) in let e = C? in let g = λx. (sync f; sync e) in snd (g, 5))",
            "(let x = C? in if N < 3 then sync x else 0)",
        ),
        (
            "(let child = ||(let inner = ||(sync (cancel(*)); sync (C!9)) in sync (D!N); sync inner) in 6)",
            "sync D?",
        ),
        (
            "(let rec go n = if n < 1 then 0 else (let e = C!n in sync e; go (n - 1)) in go 2)",
            "(let wait = λe. sync e in let x = wait C? in x * 3 + wait C?)",
        ),
        (
            "(let q = channel(*) in let m = q ! ||(sync (cancel(*)); sync (C!N)) in if N < 2 then 7 else (let k = sync q? in sync m; 8))",
            "sync (sync (||C?))",
        ),
    ],
    program: |threads| {
        let body = |statements: &Vec<String>| {
            statements
                .iter()
                .fold("0".to_owned(), |sum, next| format!("(let sum = {sum} in sum * 10 + {next})"))
        };
        let others: String =
            threads[1..].iter().map(|thread| format!("||{};\n", body(thread))).collect();
        format!(
            "let a = channel(*) in let b = channel(*) in let p = channel(*) in\n{others}{}",
            body(&threads[0])
        )
    },
};

fn filled(template: &str, channels: [&str; 2], random: &mut Rng) -> String {
    let characters: Vec<char> = template.chars().collect();
    let is_alone = |rank: usize| {
        [rank.wrapping_sub(1), rank + 1]
            .iter()
            .all(|&next| characters.get(next).is_none_or(|c| !c.is_alphabetic()))
    };
    let fill = |(rank, c): (usize, &char)| match c {
        'C' if is_alone(rank) => channels[0].to_owned(),
        'D' if is_alone(rank) => channels[1].to_owned(),
        'P' if is_alone(rank) => "p".to_owned(),
        'N' if is_alone(rank) => random.u8(1..4).to_string(),
        _ => c.to_string(),
    };
    characters.iter().enumerate().map(fill).collect()
}

pub fn program(calculus: Calculus, random: &mut Rng) -> String {
    let (templates, most_pairs) = match calculus {
        Calculus::MiniCml => (MINI_CML, 3),
        Calculus::Algol => (ALGOL, 4),
        Calculus::Fibers => (FIBERS, 2),
    };
    let mut threads: Vec<Vec<String>> = vec![Vec::new(); random.usize(2..=3)];
    for _ in 0..random.usize(1..=most_pairs) {
        let (pair, channels) = (
            templates.pairs[random.usize(..templates.pairs.len())],
            [(); 2].map(|()| ["a", "b"][random.usize(..2)]),
        );
        let (first, count) = (random.usize(..threads.len()), threads.len());
        for (template, thread) in
            [(pair.0, first), (pair.1, (first + random.usize(1..count)) % count)]
        {
            threads[thread].push(filled(template, channels, random));
        }
    }
    (templates.program)(&threads)
}
