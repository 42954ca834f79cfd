(* util/ declares `into` infix. `orders` is fan-in if that is read, and escapes if it is not. *)
fun shop () =
  let val orders = CML.channel ()
      fun customers c = List.app (fn n => ignore (CML.spawn (fn () => CML.send (c, n)))) [1, 2]
  in orders into customers;
     print (Int.toString (CML.recv orders + CML.recv orders) ^ "\n")
  end
val _ = RunCML.doit (shop, NONE)
