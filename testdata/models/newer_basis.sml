(* What SML/NJ 110.79 lacks or gets wrong. Every line must end in "ok". *)
fun say (name, test) = print (name ^ (if test () then " ok\n" else " WRONG\n"))
structure Slice = VectorSlice
val middle = Slice.slice (#[1, 2, 3, 4], 1, SOME 2)
val rest = Option.map (Substring.string o #2)

val () = app say [
  ("triml", fn () => Slice.vector (Slice.triml 1 middle) = #[3]),
  ("trimr", fn () => Slice.base (Slice.trimr 5 middle) = (#[1, 2, 3, 4], 1, 0)),
  ("splitAt", fn () => Slice.vector (#2 (Slice.splitAt (middle, 1))) = #[3]),
  ("getVec", fn () => Option.map #1 (Slice.getVec (middle, 2)) = SOME #[2, 3]),
  ("getVec beyond", fn () => not (isSome (Slice.getVec (middle, 3)))),
  ("findi", fn () => Slice.findi (fn (i, _) => i = 1) middle = SOME (1, 3)),
  ("collate", fn () =>
    let val all = ArraySlice.full (Array.fromList [1, 2, 3])
    in ArraySlice.collate Int.compare (all, all) = EQUAL end),
  ("unzipMapi", fn () => ListPair.unzipMapi Fn.id ["a", "b"] = ([0, 1], ["a", "b"])),
  ("ListPair.findi", fn () =>
    ListPair.findi (fn (_, a, b) => a = b) ([1, 2], [3, 2]) = SOME (1, 2, 2)),
  ("mapRight", fn () => Either.mapRight not (Either.INR true) = Either.INR false),
  ("exchange", fn () => let val cell = ref 1 in Ref.exchange (cell, 2) = 1 andalso !cell = 2 end),
  ("toCString", fn () => Char.toCString #"\000" = "\\000"),
  ("gap behind", fn () => rest (Char.scan Substring.getc (Substring.full "a\\ \\b")) = SOME "b"),
  ("gap alone", fn () => String.fromString "\\ \\\^D" = SOME ""),
  ("tags", fn () =>
    let
      val (one, other) = (Universal.tag (), Universal.tag ())
      val wrapped = Universal.tagInject one 7
    in Universal.tagProject one wrapped = 7 andalso not (Universal.tagIs other wrapped) end),
  ("buffer", fn () =>
    let val buffer = CharBuffer.new 0
    in
      CharBuffer.addVec (buffer, "ab");
      CharBuffer.add1 (buffer, #"c");
      (CharBuffer.contents buffer, CharBuffer.sub (buffer, 1)) = ("abc", #"b")
    end),
  ("CharArray2", fn () => CharArray2.row (CharArray2.fromList [[#"a", #"b"]], 0) = "ab"),
  ("BoolVector", fn () => BoolVector.exists not (BoolVector.tabulate (2, fn i => i = 0)))]
