fun main () =
  let val result = CML.channel ()
      val tooLate = CML.timeOutEvt (Time.fromSeconds 1)
  in
    CML.spawn (fn () => CML.send (result, "done\n"));
    CML.select [CML.wrap (CML.recvEvt result, print), tooLate]
  end
val _ = RunCML.doit (main, NONE)
