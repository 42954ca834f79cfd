(* An unknown structure that is opened may have its own `send`. *)
open CML
fun main () =
  let
    val early = channel () (* expect: one-shot *)
    val late = channel () (* expect: many-to-many *)
    val _ = spawn (fn () => send (early, 1))
    open Mystery
  in
    send (late, CML.recv early)
  end
val _ = RunCML.doit (main, NONE)
