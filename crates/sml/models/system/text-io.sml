structure TextIO : TEXT_IO = struct
  structure StreamIO = struct open Model'Input.Functional Model'Output.Functional end
  open Model'Input.Imperative Model'Output.Imperative

  val stdIn = Model'Input.System (0, "<stdIn>")
  val openString = fn text =>
    (Model'Output.mayRaiseIo (); mkInstream (Model'Input.fromString text))
  val openChanIn = fn channel => mkInstream (Model'Input.fromChannel channel)

  val stdOut = Model'Output.Descriptor 1
  val stdErr = Model'Output.Descriptor 2
  (* CML's version does not wrap what the opening raises. *)
  val openOut = fn path =>
    openOut path
    handle failure as IO.Io {cause = OS.SysErr why, ...} =>
      raise if Prim.isRunning () then OS.SysErr why else failure
  val print = fn text => ignore (Prim.write (1, text))
  val openChanOut = fn channel => mkOutstream (Model'Output.toChannel channel)
end

(* In SML/NJ this calls what is in `SMLofNJ.Internals.prHook`. *)
val print : string -> unit = fn text => TextIO.print (Prim.tellHook text)

(* A stream of bytes is one of text, whose data is converted on its way in and out. *)
structure BinIO : BIN_IO = struct
  val bytes = Byte.stringToBytes
  val byte = fn c => Option.map Byte.charToByte c
  val withBytes = fn (text, rest) => (bytes text, rest)
  val withByte = fn read => Option.map (fn (c, rest) => (Byte.charToByte c, rest)) read
  (* CML has not implemented these events. *)
  val event = fn (ofText, convert) =>
    (Model'.mayRaise (Fail "unimplemented"); Prim.wrap (ofText, convert))

  structure Writing = struct
    structure Text = Model'Output.Operations
    val output = fn (stream, vector) => Text.output (stream, Byte.bytesToString vector)
    val output1 = fn (stream, word) => Text.output1 (stream, Byte.byteToChar word)
  end

  structure StreamIO = struct
    open Model'Input.Functional Model'Output.Functional Writing
    val input = fn stream => withBytes (input stream)
    val input1 = fn stream => withByte (input1 stream)
    val inputN = fn both => withBytes (inputN both)
    val inputAll = fn stream => withBytes (inputAll stream)
    val inputEvt = fn stream => event (inputEvt stream, withBytes)
    val input1Evt = fn stream => event (input1Evt stream, withByte)
    val inputNEvt = fn both => event (inputNEvt both, withBytes)
    val inputAllEvt = fn stream => event (inputAllEvt stream, withBytes)
  end

  open Model'Input.Imperative Model'Output.Imperative Writing
  val input = fn stream => bytes (input stream)
  val input1 = fn stream => byte (input1 stream)
  val inputN = fn both => bytes (inputN both)
  val inputAll = fn stream => bytes (inputAll stream)
  val lookahead = fn stream => byte (lookahead stream)
  val inputEvt = fn stream => event (inputEvt stream, bytes)
  val input1Evt = fn stream => event (input1Evt stream, byte)
  val inputNEvt = fn both => event (inputNEvt both, bytes)
  val inputAllEvt = fn stream => event (inputAllEvt stream, bytes)
end
