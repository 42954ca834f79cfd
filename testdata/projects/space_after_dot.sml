(* SML/NJ allows white space after the dot of a long name. Prints "2". *)
val () = print (Int. toString (List. length [1, 2]) ^ "\n")
