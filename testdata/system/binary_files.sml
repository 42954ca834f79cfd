(* Bytes are words of eight bits, in vectors. *)
structure S = BinIO.StreamIO
fun say text = TextIO.print (text ^ "\n")
fun byte NONE = "<none>" | byte (SOME b) = Word8.toString (b + 0w1)
fun bytes vector = Word8Vector.foldr (fn (b, rest) => Word8.toString b ^ " " ^ rest) "." vector

val _ = let
  val out = BinIO.openOut "data"
  val () = BinIO.output (out, Word8Vector.fromList [0w255, 0w0, 0w10, 0w13])
  val () = (BinIO.output1 (out, 0w200); S.output1 (BinIO.getOutstream out, 0w7); BinIO.closeOut out)
  val more = BinIO.openAppend "data"
  val () = (S.output (BinIO.getOutstream more, Byte.stringToBytes "AB"); BinIO.flushOut more)
  val file = BinIO.openIn "data"
  val start = BinIO.getInstream file
  in
    say (byte (BinIO.lookahead file) ^ byte (BinIO.input1 file));
    say (bytes (BinIO.inputN (file, 2)));
    say (byte (BinIO.input1 file));
    say (bytes (BinIO.input file) ^ bytes (BinIO.inputAll file) ^ byte (BinIO.input1 file));
    say (Bool.toString (BinIO.endOfStream file));
    say (byte (Option.map #1 (S.input1 start)) ^ bytes (#1 (S.inputN (start, 3))));
    say (bytes (#1 (S.inputAll start)) ^ bytes (#1 (S.input start)));
    say (Bool.toString (#1 (S.inputN (start, 1)) = Word8Vector.fromList [0w255]));
    BinIO.closeIn file
  end
