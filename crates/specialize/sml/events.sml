(* Events on specialized channels, which are never one branch of a choice. *)
structure Events : sig
  (* An event that commits at once, and then does this blocking operation. *)
  val alone : (unit -> 'a) -> 'a CML.event

  (* As in CML, but they report a branch that `alone` made, since it could not lose. *)
  val choose : 'a CML.event list -> 'a CML.event
  val select : 'a CML.event list -> 'a
end = struct
  datatype event = datatype Layout.event

  (* CML never builds a choice of one branch, and its wrappers keep that shape. *)
  val marked : unit CML.event = Layout.conceal (CHOOSE [Layout.reveal (CML.alwaysEvt ())])

  fun alone operation = CML.wrap (marked, operation)

  (* A choice may be built and never used, so the report waits for a `sync`. *)
  fun checked (CHOOSE [_]) =
        GUARD (fn () => Violation.report "a specialized channel is used in a choice")
    | checked (GUARD make) = GUARD (fn () => checked (make ()))
    | checked (W_NACK make) = W_NACK (fn nack => checked (make nack))
    | checked event = event

  fun arePlain [] = true
    | arePlain (event :: others) =
        case Layout.reveal event of
          BEVT _ => arePlain others
        | _ => false

  fun branches events =
    if arePlain events then events
    else map (fn event => Layout.conceal (checked (Layout.reveal event))) events

  fun choose [only] = only
    | choose events = CML.choose (branches events)

  fun select [only] = CML.sync only
    | select events = CML.select (branches events)
end
