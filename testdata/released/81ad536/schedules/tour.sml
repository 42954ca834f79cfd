(* Two threads go through many models of the Basis. *)
fun texts () =
  [ Real.fmt (StringCvt.FIX (SOME 2)) (Math.sqrt 2.0), Real.toString (valOf (Real.fromString "1e3"))
  , Word8.toString (Word8.<< (0w3, 0w7)), IntInf.toString (IntInf.pow (2, 70))
  , String.toString "a\n\001", valOf (String.fromCString "b\\t"), StringCvt.padLeft #"0" 4 "7"
  , Date.toString (Date.fromTimeUniv Time.zeroTime), Time.toString (Time.fromReal 1.5)
  , OS.Path.mkCanonical "a/../b", Substring.string (Substring.triml 1 (Substring.full "xyz"))
  , Byte.bytesToString (Word8Vector.fromList [0w65, 0w66]), exnName Overflow ]
fun numbers () = let
  val (row, grid) = (Array.tabulate (6, fn i => i), Array2.array (2, 3, 1))
  in
    Array.modify (fn n => n * 2) row;
    ArraySlice.copy {src = ArraySlice.slice (row, 0, SOME 3), dst = row, di = 2};
    [ Vector.foldl op + 0 (Array.vector row), Array2.fold Array2.RowMajor op + 0 grid
    , Real.round 2.5, Word.toInt (Word.andb (0w12, 0w10)), valOf (Int.fromString "~12")
    , length (ListPair.zip ([1, 2], String.tokens Char.isSpace "a b c")) ]
  end
fun main () = let
  val out : string CML.chan = CML.channel ()
  fun tell make = CML.spawn (fn () => app (fn text => CML.send (out, text)) (make ()))
  in
    tell texts; tell (map Int.toString o numbers);
    List.tabulate (19, fn _ => print (CML.recv out ^ "\n"));
    RunCML.shutdown OS.Process.success
  end
val _ = RunCML.doit (main, NONE)
