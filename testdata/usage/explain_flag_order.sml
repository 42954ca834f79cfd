(* `cmltopo explain explain_flag_order.sml --entry start pipe` must do the same as with
   `--entry start` at the end. *)
fun start _ =
  RunCML.doit (fn () =>
    let val pipe = CML.channel ()
    in CML.spawn (fn () => CML.send (pipe, "ok\n")); print (CML.recv pipe) end, NONE)
