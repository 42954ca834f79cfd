(* One worker for each argument, and one receive too few. *)
structure Main = struct
  fun main (_, words) = let
    val sizes : int CML.chan = CML.channel ()
    fun measure word () = CML.send (sizes, getOpt (Int.fromString word, size word))
    fun start () =
      ( app (ignore o CML.spawn o measure) (CommandLine.arguments ())
      ; app (fn _ => print (Int.toString (CML.recv sizes) ^ "\n")) (tl words)
      ; RunCML.shutdown OS.Process.success )
    in RunCML.doit (start, NONE) end
end
