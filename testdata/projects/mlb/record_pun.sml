(* Needs allowRecordPunExps. Prints "ok". *)
val text = "ok\n"
val () = print (#text {text})
