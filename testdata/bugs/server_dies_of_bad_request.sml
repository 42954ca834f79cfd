(* The stack is popped when it is empty, and its server dies. *)
datatype request = Push of int | Pop
fun stack (requests, items) =
  case Mailbox.recv requests of
    Push n => stack (requests, n :: items)
  | Pop => stack (requests, tl items) (* raises *)
fun main () = let
  val requests = Mailbox.mailbox ()
  in
    CML.spawn (fn () => stack (requests, []) handle Overflow => ());
    List.app (fn request => Mailbox.send (requests, request)) [Push 1, Pop, Pop]
  end
val _ = RunCML.doit (main, NONE)
