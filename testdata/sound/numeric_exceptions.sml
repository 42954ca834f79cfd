(* Each conversion raises under some compiler, so each handler sends a second time. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () = let
  val a = CML.channel () (* expect: one-to-one *)
  val b = CML.channel () (* expect: one-to-one *)
  val c = CML.channel () (* expect: one-to-one *)
  val d = CML.channel () (* expect: one-to-one *)
  val e = CML.channel () (* expect: one-to-one *)
  val f = CML.channel () (* expect: one-to-one *)
  val g = CML.channel () (* expect: one-to-one *)
  val h = CML.channel () (* expect: one-to-one *)
  val i = CML.channel () (* expect: one-to-one *)
  in
    drain a; drain b; drain c; drain d; drain e; drain f; drain g; drain h; drain i;
    (CML.send (a, 1); ignore (Word32.toIntX 0wx7FFFFFFF)) handle Overflow => CML.send (a, 2);
    (CML.send (b, 1); ignore (Word8.fromString "100")) handle Overflow => CML.send (b, 2);
    (CML.send (c, 1); ignore (Int32.fromString "9999999999")) handle Overflow => CML.send (c, 2);
    (CML.send (d, 1); ignore (IntInf.pow (0, ~1))) handle Div => CML.send (d, 2);
    (CML.send (e, 1); ignore (IntInf.log2 0)) handle Domain => CML.send (e, 2);
    (CML.send (f, 1); ignore (Real.fmt (StringCvt.FIX (SOME ~1)) 1.0))
      handle Size => CML.send (f, 2);
    (CML.send (g, 1); ignore (Real.compare (0.0 / 0.0, 1.0)))
      handle IEEEReal.Unordered => CML.send (g, 2);
    (CML.send (h, 1); ignore (PackWord32Big.subVec (Word8Vector.fromList [], 0)))
      handle Subscript => CML.send (h, 2);
    (CML.send (i, 1); ignore (Real.toLargeInt IEEEReal.TO_ZERO Real.posInf))
      handle Overflow => CML.send (i, 2)
  end
val _ = RunCML.doit (main, NONE)
