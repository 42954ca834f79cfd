(* However a loop carries a channel from one turn to the next, each turn may use it. *)
datatype state = State of {out : int CML.chan, count : int}
fun inRecord {out, count} = (CML.send (out, count); inRecord {out = out, count = count + 1})
fun inDatatype (State {out, count}) =
  (CML.send (out, count); inDatatype (State {out = out, count = count + 1}))
fun inOption NONE = ()
  | inOption (SOME out) = (CML.send (out, 0); inOption (SOME out))
fun inList [] = ()
  | inList (out :: rest) = (CML.send (out, 0); inList (out :: rest))
fun swapping (out, other) = (CML.send (out, 0); swapping (other, out))
fun even (out, count) = (CML.send (out, count); odd (out, count))
and odd (out, count) = even (out, count + 1)
fun forking (_, 0) = ()
  | forking (from, count) = (CML.spawn (fn () => ignore (CML.recv from)); forking (from, count - 1))

fun main () =
  let
    val a = CML.channel () (* expect: one-to-one *)
    val b = CML.channel () (* expect: one-to-one *)
    val c = CML.channel () (* expect: one-to-one *)
    val d = CML.channel () (* expect: one-to-one *)
    val e = CML.channel () (* expect: one-to-one *)
    val f = CML.channel () (* expect: one-to-one *)
    val g = CML.channel () (* expect: one-to-one *)
    val h = CML.channel () (* expect: fan-out *)
  in
    CML.spawn (fn () => inRecord {out = a, count = 0});
    CML.spawn (fn () => inDatatype (State {out = b, count = 0}));
    CML.spawn (fn () => inOption (SOME c));
    CML.spawn (fn () => inList [d]);
    CML.spawn (fn () => swapping (e, f));
    CML.spawn (fn () => even (g, 0));
    forking (h, 2);
    app (fn each => CML.send (h, CML.recv each)) [e, f];
    app (fn each => ignore (CML.recv each)) [a, a, b, b, c, c, d, d, e, f, g, g]
  end
val _ = RunCML.doit (main, NONE)
