(* Every line ends in "ok". *)
fun say (name, test) = print (name ^ (if test () handle _ => false then " ok\n" else " WRONG\n"))
fun raises f = (ignore (f ()); false) handle _ => true
val () = app say [
  ("Real.max nan", fn () => Real.== (Real.max (0.0 / 0.0, 1.0), 1.0)),
  ("Real.min nan", fn () => Real.== (Real.min (0.0 / 0.0, 1.0), 1.0)),
  ("Word8.fromString overflow", fn () => raises (fn () => Word8.fromString "1FF")),
  ("Word32.toIntX", fn () => Word32.toLargeIntX 0wxFFFFFFFF = ~1),
  ("Int32 overflow", fn () => raises (fn () => Int32.+ (valOf Int32.maxInt, 1))),
  ("Int32.precision", fn () => Int32.precision = SOME 32),
  ("Bool.fromString prefix", fn () => Bool.fromString "trueish" = SOME true),
  ("Substring.triml partial", fn () => raises (fn () => Substring.triml ~1 (Substring.full "a"))),
  ("Substring.trimr negative", fn () => raises (fn () => Substring.trimr ~1 (Substring.full "a"))),
  ("Time.fromString exponent", fn () => Time.fromString "1e3" = SOME (Time.fromSeconds 1)),
  ("ListPair.appEq effects first", fn () => let val n = ref 0 in (ListPair.appEq (fn _ => n := !n + 1) ([1, 2], [1]) handle _ => ()); !n = 1 end),
  ("Array2.fromList ragged", fn () => raises (fn () => Array2.fromList [[1], [1, 2]])),
  ("Array2 equality", fn () => let val a = Array2.array (1, 1, 0) in a = a andalso a <> Array2.array (1, 1, 0) end),
  ("vector equality", fn () => Vector.fromList [1, 2] = Vector.fromList [1, 2]),
  ("IntInf.pow 0", fn () => IntInf.pow (2, ~70) = 0),
  ("IntInf.~>> far", fn () => IntInf.~>> (5, 0w70) = 0),
  ("Int.fromString 0x", fn () => Int.fromString "007" = SOME 7),
  ("Int.scan BIN", fn () => StringCvt.scanString (Int.scan StringCvt.BIN) "0101" = SOME 5),
  ("Word8 literal sum", fn () => Word8.toInt (Word8.div (0w200, 0w3)) = 66),
  ("exnName alias", fn () => exnName Option = "Option"),
  ("String.extract", fn () => raises (fn () => String.extract ("a", 2, NONE))),
  ("Char.isCntrl 200", fn () => not (Char.isCntrl (chr 200)))]
