(* Each stage gets two neighbours from a list of channels. *)
fun stage (input, output) () = (CML.send (output, CML.recv input + 1); stage (input, output) ())
fun wire (input :: (rest as output :: _)) = (CML.spawn (stage (input, output)); wire rest)
  | wire last = hd last

fun main () =
  let
    val links = List.tabulate (3, fn _ => CML.channel ()) (* expect: one-to-one *)
    val output = wire links
    fun pass n = (CML.send (hd links, n); CML.recv output)
  in
    ignore (pass (pass 0))
  end
val _ = RunCML.doit (main, NONE)
