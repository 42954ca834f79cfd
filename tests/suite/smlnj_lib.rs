//! The models of the SML/NJ library. `testdata/basis` and `testdata/sound` have more cases.

use cmltopo::CheckOptions;
use cmltopo_sml::inventory::{Status, inventory};

use crate::support::{cmltopo, kinds, sml, testdata};

fn printed(source: &str) -> String {
    let output = cmltopo(&["run", "-", "--language", "sml"], source);
    assert_eq!(output.status, 0, "{}", output.stderr);
    output.stdout
}

/// The kind of `c`, which a thread drains while `body` runs. The analysis must have no remark.
fn kind_of_c(declarations: &str, body: &str) -> String {
    let source = format!(
        "{declarations} fun main () = let val c = CML.channel () \
         fun drain () = (CML.recv c; drain ()) in CML.spawn drain; {body}; () end \
         val _ = RunCML.doit (main, NONE)"
    );
    let analysis = cmltopo::analyze(&sml(&source)).unwrap();
    let codes: Vec<&str> = analysis.diagnostics.iter().map(|each| each.code).collect();
    assert!(codes.is_empty(), "{body}: {codes:?}");
    kinds(&analysis).remove(0).1
}

#[test]
fn a_run_gives_what_the_library_of_110_99_gives() {
    for path in testdata("smlnj-lib", "sml") {
        let expected = std::fs::read_to_string(path.with_extension("out")).unwrap();
        assert_eq!(printed(&std::fs::read_to_string(&path).unwrap()), expected, "{path:?}");
    }
}

#[test]
fn a_program_with_random_numbers_is_checked_within_the_default_bound() {
    let source = r#"fun game () =
        let val dice = Random.rand (3, 14)
            val rolls = CML.channel ()
        in CML.spawn (fn () => CML.send (rolls, Random.randRange (1, 6) dice));
           print (Format.format "rolled %d\n" [Format.INT (CML.recv rolls)])
        end
        val _ = RunCML.doit (game, NONE)"#;
    let check = cmltopo::check(&sml(source), &CheckOptions::default()).unwrap();
    assert!(check.sound && check.cut_runs == 0 && check.channels[0].exact);
    assert_eq!(printed(source), "rolled 5\n");
}

#[test]
fn a_channel_that_passes_through_the_library_stays_one_shot() {
    let map = "structure M = RedBlackMapFn (type ord_key = int val compare = Int.compare)";
    for way in [
        "Fifo.head (Fifo.enqueue (Fifo.empty, c))",
        "let val queue = Queue.mkQueue () in Queue.enqueue (queue, c); Queue.dequeue queue end",
        "#2 (M.remove (M.insert (M.empty, 1, c), 1))",
        "M.lookup (M.unionWith #1 (M.filter (fn _ => true) (M.singleton (1, c)), M.empty), 1)",
        "let val t = IntHashTable.mkTable (0, Div) in \
         IntHashTable.insert t (1, c); IntHashTable.remove t 1 end",
        "hd (ListMergeSort.sort (fn _ => true) [c])",
        "DynamicArray.sub (DynamicArray.array (0, c), 1)",
        "URef.!! (URef.uRef c)",
        "CharMap.mapChr (CharMap.mkCharMap {default = c, bindings = []}) #\"a\"",
        "#getFn (PropList.newProp (fn holder => holder, fn _ => c)) (PropList.newHolder ())",
        "IOUtil.withOutputFile (\"log\", fn () => c) ()",
    ] {
        assert_eq!(kind_of_c(map, &format!("CML.send ({way}, 1)")), "one-shot", "{way}");
    }
}

#[test]
fn a_function_that_is_called_once_sends_once() {
    for call in [
        "Format.formatf \"%d\" (fn _ => CML.send (c, 1)) [Format.INT 1]",
        "IOUtil.withInputFile (\"input\", fn () => CML.send (c, 1)) ()",
        "URef.unify (fn _ => CML.send (c, 1)) (URef.uRef (), URef.uRef ())",
    ] {
        assert_eq!(kind_of_c("", call), "one-shot", "{call}");
    }
}

#[test]
fn a_function_that_a_run_cannot_do_raises_only_its_own_exceptions() {
    let after = |call: &str, handled: &str| {
        let body = format!("ignore ({call}) handle {handled} => CML.send (c, 1); CML.send (c, 2)");
        kind_of_c("", &body)
    };
    for (call, own) in [
        ("Base64.decode \"\"", "Base64.Incomplete"),
        ("UTF8.size \"\"", "UTF8.Incomplete"),
        ("BitArray.bits (1, [2])", "Subscript"),
        ("SockUtil.resolveAddr {host = SockUtil.HostName \"\", port = NONE}", "SockUtil.BadAddr _"),
    ] {
        assert_eq!([after(call, own), after(call, "Empty")], ["one-to-one", "one-shot"], "{call}");
    }
}

#[test]
fn a_map_stays_balanced() {
    let source = "val count = ref 0
        structure M = BinaryMapFn (
          type ord_key = int
          fun compare keys = (count := !count + 1; Int.compare keys))
        fun depth map key = (count := 0; M.find (map, key); !count)
        fun say map =
          print (Bool.toString (List.all (fn key => depth map key <= 14) (M.listKeys map)) ^ \" \")
        val keys = List.tabulate (256, fn key => key)
        val full = foldl (fn (key, map) => M.insert (map, key, key)) M.empty keys
        val _ = say full
        val _ = say (foldr (fn (key, map) => M.insert (map, key, key)) M.empty keys)
        val _ = say (foldl (fn (key, map) => #1 (M.remove (map, key))) full (List.take (keys, 99)))
        val _ = say (M.filter (fn key => key > 9) full)";
    assert_eq!(printed(source), "true true true true ");
}

/// One without a body would not call the `compare` or `hashVal` that the functor was given.
#[test]
fn every_function_of_a_container_functor_has_a_body() {
    let mut count = 0;
    for entry in inventory() {
        let functors = ["MapFn().", "SetFn().", "TableFn().", "QFn()."];
        if let Status::Value { has_body } = entry.status
            && functors.iter().any(|functor| entry.path.contains(functor))
            && !entry.path.contains(".Key.")
        {
            assert!(has_body, "{}", entry.path);
            count += 1;
        }
    }
    assert!(count > 350, "{count}");
}
