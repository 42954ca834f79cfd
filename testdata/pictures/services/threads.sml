structure Threads =
struct
  fun start (name, work) =
    let fun guarded () = work () handle Fail why => TextIO.print (name ^ " fails: " ^ why ^ "\n")
    in ignore (CML.spawn guarded) end
end
