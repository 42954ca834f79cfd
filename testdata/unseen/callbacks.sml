(* What reaches an unknown structure escapes, and its callbacks run anywhere. *)
functor Unused (val n : int) = struct val ch : int CML.chan = CML.channel () end (* expect: unreached *)

fun main () =
  let
    val given = CML.channel () (* expect: many-to-many *)
    val clicks = CML.channel () (* expect: fan-in *)
    val matched = CML.channel () (* expect: fan-in *)
    val kept = CML.channel () (* expect: one-shot *)
    fun drain ch () = (CML.recv ch; drain ch ())
    val _ = (CML.spawn (drain clicks), CML.spawn (drain matched), CML.spawn (drain kept))
  in
    Gui.attach [{source = given}];
    Gui.onClick (fn () => CML.send (clicks, ()));
    CML.spawn (fn () => CML.send (matched, ()));
    case Gui.next () of Gui.Quit => () | Gui.Key _ => CML.send (matched, ());
    CML.send (kept, ())
  end
val _ = RunCML.doit (main, NONE)
