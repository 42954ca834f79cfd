(* Standard input, by calls and by events. An event that loses its choice takes nothing. *)
open TextIO
fun say text = print (String.toString text ^ "\n")
fun number () = valOf (scanStream (Int.scan StringCvt.DEC) stdIn)

fun main () =
  ( say (valOf (inputLine stdIn))
  ; say (Int.toString (number () + number ()))
  ; say (str (valOf (CML.sync (input1Evt stdIn))))
  ; say (CML.select [inputNEvt (stdIn, 3), CML.alwaysEvt "lost"])
  ; say (CML.sync (inputNEvt (stdIn, 3)))
  ; say (#1 (valOf (CML.sync (StreamIO.inputLineEvt (getInstream stdIn)))))
  ; say (valOf (inputLine stdIn))
  ; say (CML.sync (inputAllEvt stdIn))
  ; say (CML.sync (inputEvt stdIn) ^ Bool.toString (endOfStream stdIn))
  ; RunCML.shutdown OS.Process.success )
val _ = RunCML.doit (main, NONE)
