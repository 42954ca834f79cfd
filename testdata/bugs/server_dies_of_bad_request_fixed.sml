(* An empty stack ignores a pop. *)
datatype request = Push of int | Pop
fun stack (requests, items) =
  case Mailbox.recv requests of
    Push n => stack (requests, n :: items)
  | Pop => stack (requests, if null items then [] else tl items)
fun main () = let
  val requests = Mailbox.mailbox ()
  in
    CML.spawn (fn () => stack (requests, []) handle Overflow => ());
    List.app (fn request => Mailbox.send (requests, request)) [Push 1, Pop, Pop]
  end
val _ = RunCML.doit (main, NONE)
