use cmltopo::ir::Builder;
use cmltopo::{Input, Kind};

use crate::support::anf;

#[test]
fn a_built_program_with_clashing_names_prints_as_the_same_program() {
    let mut b = Builder::new();
    let (outer, inner, odd) = (b.channel("c"), b.channel("c"), b.channel("let me"));
    let send = b.send_evt(outer, inner);
    b.spawn(|b| b.sync(send));
    b.sync(send);
    let program = b.finish(odd).unwrap();
    let kinds = |input| {
        cmltopo::analyze(&input)
            .unwrap()
            .channels
            .iter()
            .map(|c| (c.kind, c.location.line))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        kinds(Input::program(&program)),
        [(Kind::FanIn, 1), (Kind::OneShot, 2), (Kind::OneShot, 3)]
    );
    assert_eq!(kinds(Input::program(&program)), kinds(anf(&program.to_string())));
}

#[test]
fn a_variable_out_of_scope_or_from_another_program_is_an_error() {
    let mut b = Builder::new();
    let mut leaked = None;
    b.spawn(|b| *leaked.insert(b.channel("local")));
    assert_eq!(
        b.finish(leaked.unwrap()).unwrap_err().to_string(),
        "`local` is used outside its scope"
    );
    assert!(
        Builder::new().finish(leaked.unwrap()).unwrap_err().to_string().contains("another program")
    );
}

#[test]
fn choices_polls_escapes_and_dead_code_are_flagged() {
    let source = "let a = channel in let b = channel in let c = channel in let d = channel in
        let u = () in let ea = recvEvt a in let eb = recvEvt b in let one = always u in
        let choice = choose ea one in let x = sync choice in let poll = %pollEvt eb u in let y = sync poll in
        let out = %unknown in let z = out c in
        let unused = fun f p { let e = channel in let ed = sendEvt d u in let s = sync ed in s } in u";
    let channels = cmltopo::analyze(&anf(source)).unwrap().channels;
    let flags: Vec<_> = channels
        .iter()
        .map(|c| (c.in_choice, c.polled, c.escapes, c.reached, c.one_shot))
        .collect();
    let expected = [
        (true, false, false, true, true),
        (false, true, false, true, true),
        (true, true, true, true, false),
        (false, false, false, true, true),
        (false, false, false, false, false),
    ];
    assert_eq!(flags, expected);
    assert!(channels[3].sends.is_empty());
    assert_eq!(channels[4].kind, Kind::ManyToMany);
}
