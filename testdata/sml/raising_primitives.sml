(* A handler runs when a primitive raises, and only then. *)
fun main () =
  let
    val again = CML.channel () (* expect: one-to-one *)
    val answer = CML.channel () (* expect: one-shot *)
    val cells = Array.array (1, 0)
  in
    CML.spawn (fn () => (CML.send (again, 1); ignore (Array.sub (cells, 1))) handle Subscript => CML.send (again, 2));
    CML.spawn (fn () => CML.send (answer, 1 div Array.sub (cells, 0)) handle Div => CML.send (answer, 4));
    print (Int.toString (CML.recv again + CML.recv again + CML.recv answer) ^ "\n")
  end
val _ = RunCML.doit (main, NONE)
