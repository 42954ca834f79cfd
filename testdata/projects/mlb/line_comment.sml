(* Needs allowLineComments. Prints "ok". *)
(*) a remark
val () = print "ok\n"
