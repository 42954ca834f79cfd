(* Prints "1". *)
fun main () = let val b = Barrier.barrier (fn n => n + 1) 0 val (x, y) = (Barrier.enroll b, Barrier.enroll b) in
  CML.spawn (fn () => ignore (Barrier.wait x)); TextIO.print (Int.toString (Barrier.wait y) ^ "\n"); RunCML.shutdown OS.Process.success
end
val _ = RunCML.doit (main, NONE)
