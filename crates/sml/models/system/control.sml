signature PRINTCONTROL = sig
  val printDepth : int ref and printLength : int ref and stringDepth : int ref
  val intinfDepth : int ref and signatures : int ref and linewidth : int ref
  val printLoop : bool ref and printOpens : bool ref
  val out : {say : string -> unit, flush : unit -> unit} ref
  val say : string -> unit
  val flush : unit -> unit
end

(* The settings of SML/NJ's compiler. All but those of its printer are unseen code. *)
structure Control = struct
  open Prim.unseen

  structure Print : PRINTCONTROL = struct
    (* One cell for all settings, since every program pays for it. It is filled at first use. *)
    val settings = Prim.global (ref NONE)
    val current = fn () =>
      case !settings of
        SOME known => known
      | NONE =>
          let
            val fresh =
              { printDepth = ref 10, printLength = ref 16, stringDepth = ref 70
              , intinfDepth = ref 70, signatures = ref 2, linewidth = ref 79
              , printLoop = ref (Model'.orAnyData true), printOpens = ref (Model'.orAnyData true) }
          in settings := SOME fresh; fresh end

    val printDepth = #printDepth (current ())
    val printLength = #printLength (current ())
    val stringDepth = #stringDepth (current ())
    val intinfDepth = #intinfDepth (current ())
    val signatures = #signatures (current ())
    val linewidth = #linewidth (current ())
    val printLoop = #printLoop (current ())
    val printOpens = #printOpens (current ())

    (* These call what is in `out`. *)
    val say = Prim.unseen
    val flush = Prim.unseen
  end
end
