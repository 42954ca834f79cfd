(* A function looks like `not`, but it tests something other than its argument. *)
fun drain c () = (CML.recv c : unit; drain c ())
fun main () =
  let
    val c = CML.channel () (* expect: one-to-one *)
    val isLate = String.size "late" > 5
    fun tryAnswer wanted = wanted > 0 andalso (CML.send (c, ()); true)
    fun isOpen (_ : bool) = if isLate then false else true
  in
    CML.spawn (drain c);
    if isOpen (tryAnswer 1) then CML.send (c, ()) else ()
  end
val _ = RunCML.doit (main, NONE)
