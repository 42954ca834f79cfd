structure TextIO : TEXT_IO = struct
  structure StreamIO = struct open Model'Input.Functional Model'Output.Functional end
  open Model'Input.Imperative Model'Output.Imperative

  val stdIn = Model'Input.System
  val openString = fn text =>
    (Model'Output.mayRaiseIo (); mkInstream (Model'Input.fromString text))
  val openChanIn = fn channel => mkInstream (Model'Input.fromChannel channel)

  val stdOut = Model'Output.Descriptor 1
  val stdErr = Model'Output.Descriptor 2
  val print = fn text => ignore (Prim.write (1, text))
  val openChanOut = fn channel => mkOutstream (Model'Output.toChannel channel)
end

(* In SML/NJ this calls what is in `SMLofNJ.Internals.prHook`. *)
val print : string -> unit = fn text => TextIO.print (Prim.tellHook text)

(* No run can make a stream of bytes, and to the analysis bytes are data as text is. *)
structure BinIO : BIN_IO = struct
  structure StreamIO = struct open Model'Input.Functional Model'Output.Functional end
  open Model'Input.Imperative Model'Output.Imperative
end
