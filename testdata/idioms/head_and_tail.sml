(* The first waiter is taken with `hd`, and the others are kept with `tl`. *)
fun answerFirst waiting = if null waiting then [] else (CML.send (hd waiting, ()); tl waiting)
fun answerFirstOf cell =
  if null (!cell) then () else (CML.send (hd (!cell), ()); cell := tl (!cell))

fun inArgument () =
  let val reply = CML.channel () (* expect: one-shot *)
  in CML.spawn (fn () => ignore (answerFirst (answerFirst [reply]))); CML.recv reply end

fun inCell () =
  let
    val reply = CML.channel () (* expect: one-shot *)
    fun serve cell = (cell := [reply]; answerFirstOf cell; answerFirstOf cell)
  in
    CML.spawn (fn () => serve (ref []));
    CML.recv reply
  end
val _ = RunCML.doit (inCell o inArgument, NONE)
