(* Needs allowDoDecls. Prints "ok". *)
do print "ok\n"
