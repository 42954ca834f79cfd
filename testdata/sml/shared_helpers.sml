(* Channels that pass through the same library functions and helpers are not mixed up. *)
open CML
fun apply f x = f x
fun start body = ignore (spawn (fn () => body () handle _ => ()))
fun box x = ref (SOME x)
fun drain ch () = (recv ch; drain ch ())

fun main () =
  let
    val once = channel () (* expect: one-shot *)
    val twice = channel () (* expect: one-to-one *)
    val listed = channel () (* expect: one-to-one *)
    val crowded = channel () (* expect: fan-in *)
    val {boxed} = {boxed = channel ()} (* expect: one-shot *)
    fun unused () = channel () (* expect: unreached *)
  in
    Option.app (start o drain) (SOME once);
    Option.app (start o drain) (SOME twice);
    start (drain listed);
    start (drain crowded);
    start (drain boxed);
    apply (fn ch => send (ch, 1)) once;
    apply (fn ch => (send (ch, 1); send (ch, 2))) twice;
    List.app (fn ch => send (ch, 1)) [listed, listed];
    List.app (fn ch => start (fn () => send (ch, 1))) [crowded, crowded];
    ignore (box crowded);
    send (valOf (!(box boxed)), 1);
    print "done\n"
  end
val _ = RunCML.doit (main, NONE)
