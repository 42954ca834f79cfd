(* The author starts this at the prompt with `Ticker.demo 3`. Its structure has no signature.
   The note must name `Ticker.demo`, for which `ticks` is one-to-one. `check` and `run` must take
   `--entry 'Ticker.demo 3'`, and must ask for the number if it is missing. *)
structure Ticker = struct
  fun source () =
    let val ticks = CML.channel ()
        fun emit k = (CML.send (ticks, k); emit (k + 1))
    in CML.spawn (fn () => emit 0); ticks end
  fun show (ticks, left) =
    if left <= 0 then ()
    else (print (Int.toString (CML.recv ticks) ^ "\n"); show (ticks, left - 1))
  fun demo count = RunCML.doit (fn () => show (source (), count), NONE)
end
