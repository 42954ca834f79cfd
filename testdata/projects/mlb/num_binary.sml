(* Needs allowExtendedNumConsts. Prints "ok". *)
val () = print (if 0b101 = 5 then "ok\n" else "no\n")
