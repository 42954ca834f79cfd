(* The watcher of a nack whose event was chosen, and a thread parked on purpose. *)
fun watched nack = (CML.spawn (fn () => (CML.sync nack; print "withdrawn\n")); CML.alwaysEvt ())
fun main () = (CML.spawn (fn () => CML.sync CML.never); CML.sync (CML.withNack watched))
val _ = RunCML.doit (main, NONE)
