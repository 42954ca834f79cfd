(* A loop over a list meets each channel once, unless the list has it twice. *)
open CML
fun worker (jobs, n) = ignore (spawn (fn () => send (jobs, n)))
fun twice [] = [] | twice (x :: rest) = x :: x :: twice rest

fun main () =
  let
    val own = List.tabulate (3, fn n => (channel (), n)) (* expect: one-shot *)
    val doubled = twice (List.tabulate (2, fn n => (channel (), n))) (* expect: fan-in *)
    fun total workers = foldl op + 0 (map (fn (answer, _) => recv answer) workers)
  in
    app worker (rev own);
    app worker doubled;
    print (Int.toString (total own + total doubled) ^ "\n")
  end
val _ = RunCML.doit (main, NONE)
