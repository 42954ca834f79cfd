//! A channel in a datatype behind a `sharing` escapes just if SML/NJ lets a client take it out.

use cmltopo::Input;

use super::{LOAD_CML, in_parallel, sml};

/// The signature of `B`, the sharings, the `where` behind them, and whether a client can open `A.t`.
const CASES: [(&str, &str, &str, bool); 8] = [
    ("type t", "sharing type A.t = B.t", "", false),
    ("type t", "sharing A = B = C", "", false),
    ("type t", "sharing type A.t = C.t sharing B = C", "", false),
    ("datatype t = Box of int CML.chan", "sharing type A.t = C.t", "", false),
    ("datatype t = Box of int CML.chan", "sharing type A.t = B.t", "", true),
    ("datatype t = Box of int CML.chan", "sharing A = C sharing C = B", "", true),
    ("type t", "sharing A = B", "where B = Inner", true),
    ("type t", "sharing type A.t = C.t sharing B = C", "where B = Inner", true),
];

const CLIENT: &str = r#"
    datatype opened = datatype A.t
    fun receive () = case A.new () of Box c => CML.recv c
    val _ = RunCML.doit (fn () =>
      (print ("received " ^ Int.toString (receive ()) ^ "\n"); RunCML.shutdown 0), NONE);
"#;

/// It exports only `A`.
fn library(specs: &str, sharings: &str, realization: &str) -> String {
    format!(
        "local
           structure Inner = struct
             datatype t = Box of int CML.chan
             fun new () = let val c = CML.channel ()
               in CML.spawn (fn () => CML.send (c, 7)); Box c end
           end
           structure All :> sig
             structure A : sig type t val new : unit -> t end
             structure B : sig {specs} end
             structure C : sig type t end
             {sharings}
           end {realization} = struct structure A = Inner structure B = Inner structure C = Inner end
         in structure A = All.A end;"
    )
}

#[test]
fn a_shared_datatype_is_sealed_unless_a_client_can_replicate_it() {
    in_parallel(&CASES, |&(specs, sharings, realization, can_open)| {
        let library = library(specs, sharings, realization);
        let printed = sml(&format!("{LOAD_CML}{library}{CLIENT}"), 60);
        let outcome = if can_open { "received 7" } else { "replication not a datatype" };
        assert!(printed.contains(outcome), "{library}\n{printed}");

        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("library.sml");
        std::fs::write(&path, &library).unwrap();
        let analysis = cmltopo::analyze(&Input::path(&path).library()).unwrap();
        assert_eq!(analysis.channels[0].escapes, can_open, "{library}");
    });
}
