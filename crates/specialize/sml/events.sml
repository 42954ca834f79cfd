(* Events on specialized channels. Such an event is never one branch of a choice, so a `sync` on
 * it can simply do the blocking operation. It is also a valid event for CML's own combinators. *)
structure Events : sig
  val alone : (unit -> 'a) -> 'a CML.event

  (* As in CML, with a short way for the events of `alone`. *)
  val sync : 'a CML.event -> 'a
  val wrap : 'a CML.event * ('a -> 'b) -> 'b CML.event

  (* As in CML, but they report a branch that `alone` made, since it could not lose. *)
  val choose : 'a CML.event list -> 'a CML.event
  val select : 'a CML.event list -> 'a
end = struct
  datatype event = datatype Layout.event
  val reveal = Layout.reveal
  val conceal = Layout.conceal

  (* An event of `alone` is `CHOOSE (GUARD answer :: mark)`. CML itself builds no empty choice.
   * Its wrappers keep that shape, but copy the mark and hide `answer`. *)
  val mark : unit event list = [CHOOSE []]

  fun isMark (branches : 'a event list) = (Unsafe.cast branches : unit ref) = Unsafe.cast mark

  (* CML calls `answer` with `()`, which SML/NJ represents as 0, and gets an event. *)
  val forResult : int = 1

  fun alone (operation : unit -> 'a) : 'a CML.event =
    let
      fun answer request : 'a =
        if request = forResult then operation ()
        else Unsafe.cast (CML.wrap (CML.alwaysEvt (), operation))
    in
      conceal (CHOOSE (GUARD (Unsafe.cast answer) :: Unsafe.cast mark))
    end

  fun perform (answer : unit -> 'a event) : 'a = (Unsafe.cast answer : int -> 'a) forResult

  fun sync event =
    case reveal event of
      CHOOSE (GUARD answer :: others) => if isMark others then perform answer else CML.sync event
    | GUARD make => sync (conceal (make ()))
    | _ => CML.sync event

  fun wrap (event, after) =
    case reveal event of
      CHOOSE (GUARD answer :: others) =>
        if isMark others then alone (fn () => after (perform answer)) else CML.wrap (event, after)
    | GUARD make => conceal (GUARD (fn () => reveal (wrap (conceal (make ()), after))))
    | _ => CML.wrap (event, after)

  (* A choice may be built and never used, so the report waits for a `sync`. *)
  fun checked (CHOOSE [_, CHOOSE []]) =
        GUARD (fn () => Violation.report "a specialized channel is used in a choice")
    | checked (GUARD make) = GUARD (fn () => checked (make ()))
    | checked (W_NACK make) = W_NACK (fn nack => checked (make nack))
    | checked event = event

  fun arePlain [] = true
    | arePlain (BEVT _ :: others) = arePlain others
    | arePlain _ = false

  fun checkAll [] = []
    | checkAll (event :: others) = checked event :: checkAll others

  fun branches (events : 'a CML.event list) : 'a CML.event list =
    let val revealed : 'a event list = Unsafe.cast events
    in if arePlain revealed then events else Unsafe.cast (checkAll revealed) end

  fun choose [only] = only
    | choose events = CML.choose (branches events)

  fun select [only] = sync only
    | select events = CML.select (branches events)
end
