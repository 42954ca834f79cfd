//! `run` compiles to bytecode. The semantics that `check` follows step by step is its judge.

use std::sync::Arc;

use cmltopo::RunOptions;
use cmltopo_db::StaticClaims;
use cmltopo_flow::{Coverage, solve};
use cmltopo_machine::{Bounds, Console, Ending, Stuck, System, check_with_outputs};
use cmltopo_source::File;
use cmltopo_testkit::generate_sequential;

use crate::support::sml;

/// What the program prints, and where it gets stuck: by the semantics, and as bytecode.
fn both_ways(source: &str) -> [(String, Option<Stuck>); 2] {
    let lowered = cmltopo_anf::read(Arc::new(File::new("test".into(), source.into())));
    let program =
        lowered.program().unwrap_or_else(|| panic!("{source}\n{:?}", lowered.diagnostics));
    let (flow, topology) =
        (solve(program, Coverage::Everything), cmltopo_topology::classify(program));
    let bounds = Bounds { steps: 1_000_000, exhaustive_runs: 1, random_runs: 1, seed: 0 };
    let verdict = check_with_outputs(program, &StaticClaims::new(&flow, &topology), bounds);
    assert!(verdict.contradiction.is_none() && verdict.cut_runs == 0, "{source}");
    let expected = verdict.outputs.unwrap().pop_first().unwrap();
    let stuck = verdict.stuck.into_values().next().map(|(stuck, _)| stuck);

    let (mut out, system) = (Vec::new(), Arc::new(System::new(None, false)));
    let console = Console { arguments: vec![], system, out: &mut out, err: &mut std::io::sink() };
    let ending = cmltopo_machine::run((**program).clone(), console).unwrap();
    // The semantics keeps no more.
    out.truncate(1_000);
    let found = if let Ending::Stuck(stuck) = ending { Some(stuck) } else { None };
    [(expected, stuck), (out, found)].map(|(out, stuck)| (String::from_utf8(out).unwrap(), stuck))
}

#[test]
fn generated_programs_print_the_same() {
    let count = std::env::var("CMLTOPO_PROGRAMS").map_or(600, |count| count.parse().unwrap());
    let mut finished = 0;
    for seed in 0..count {
        let source = generate_sequential(seed);
        let [expected, found] = both_ways(&source);
        assert_eq!(found, expected, "seed {seed}\n{source}");
        finished += u64::from(expected.1.is_none());
    }
    assert!(finished > count / 3, "{finished}");
}

#[test]
fn a_misused_value_is_stuck_at_the_same_place() {
    let uses = [
        "fst x",
        "%select other x",
        "x u",
        "sync x",
        "get x",
        "set x u",
        "%sub x one",
        "%update x one u",
        "%array x",
        "%put x u",
        "%join x",
        "%throw x u",
        "%callcc x",
        "%raise x",
        "%prim add x one",
        "%prim div one x",
        "%prim length x",
        "%case x { true t => u | false f => u }",
        "%case x { \"left\" l => let y = snd l in y }",
        "%handle { let l = %prim less x one in let y = %case l { true t => u | false f => u } in y } e { u }",
        "%handle { let e = recvEvt x in let y = sync e in y } e { u }",
        "%handle { let e = sendEvt x u in let w = wrap e x in let y = sync w in y } e { u }",
        "%handle { let e = always u in let w = wrap e x in let y = sync w in y } e { u }",
        "%handle { let e = guard x in let y = sync e in y } e { u }",
    ];
    let values = ["()", "%int 0", "%unknown", "(u, u)", "left one", "%con true one", "ref u"];
    let mut stuck = 0;
    for (used, value) in uses.iter().flat_map(|used| values.map(|value| (used, value))) {
        let source =
            format!("let u = () in let one = %int 1 in let x = {value} in let r = {used} in u");
        let [expected, found] = both_ways(&source);
        assert_eq!(found, expected, "{source}");
        stuck += usize::from(found.1.is_some());
    }
    assert!(stuck > 130, "{stuck}");
}

#[test]
fn deep_recursion_and_long_chains_need_no_native_stack() {
    let source = "fun upTo 0 = [] | upTo n = n :: upTo (n - 1)
        fun sum [] = 0 | sum (n :: rest) = n + sum rest
        fun nest (0, f) = f | nest (n, f) = nest (n - 1, fn x => 1 + f x)
        datatype twin = One | Two of twin * twin
        fun double (0, t) = t | double (n, t) = double (n - 1, Two (t, t))
        val () = ignore (double (300000, One))
        val () = print (Int.toString (sum (upTo 300000) + nest (300000, fn x => x) 0))";
    let mut out = Vec::new();
    let ending = cmltopo::run(&sml(source), &RunOptions::default(), &mut out, &mut std::io::sink());
    assert_eq!((ending.unwrap().unwrap().status, &out[..]), (0, &b"45000450000"[..]));
}
