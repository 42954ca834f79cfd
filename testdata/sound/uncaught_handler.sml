(* An exception that ends a thread reaches TraceCML's handler, in another thread. *)
CM.make "$cml/trace-cml.cm";
exception Failed of int CML.chan
fun main () = let
  val c = CML.channel () (* expect: fan-in *)
  in TraceCML.setUncaughtFn (fn (_, Failed reply) => CML.send (reply, 2) | _ => ());
     CML.spawn (fn () => (CML.send (c, 1); raise Failed c));
     print (">>" ^ Int.toString (CML.recv c + CML.recv c) ^ "\n") end
val _ = RunCML.doit (main, NONE)
