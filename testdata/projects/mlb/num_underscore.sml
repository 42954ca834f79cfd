(* Needs allowExtendedNumConsts. Prints "ok". *)
val () = print (if 1_000 = 1000 then "ok\n" else "no\n")
