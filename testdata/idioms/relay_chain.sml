(* In a line of relays that a recursion builds, each link has one writer and one reader. *)
fun relay (from, to) () = (CML.send (to, CML.recv from + 1); relay (from, to) ())
fun build (from, to, 1) = (CML.spawn (relay (from, to)); to)
  | build (from, to, k) = (CML.spawn (relay (from, to)); build (to, CML.channel (), k - 1)) (* expect: one-to-one *)
fun line () =
  let val first = CML.channel () (* expect: one-to-one *)
      val last = build (first, CML.channel (), 4) (* expect: one-to-one *)
  in CML.spawn (fn () => (CML.send (first, 0); CML.send (first, 10)));
     print (Int.toString (CML.recv last + CML.recv last) ^ "\n")
  end
val _ = RunCML.doit (line, NONE)
