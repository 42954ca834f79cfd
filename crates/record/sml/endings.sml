(* The records of how threads and sessions of CML end. *)
structure CmlTopoEndings : sig
  (* An exception has ended the main thread that was started at the site. *)
  val abandoned : int * exn -> unit
  (* The same for any other. `failedPut` is the site of the thread's last put that raised `Put`. *)
  val uncaught : {spawn : int, failedPut : int, failure : exn} -> unit
  (* Writes where the threads wait, and how the session has ended. *)
  val session : string -> unit
end = struct
  structure Census = CmlTopoCensus
  structure Ledger = CmlTopoLedger

  val place = CmlTopoTrace.place

  (* Any text as one word, which is never empty. *)
  fun quoted text =
    let
      fun escaped c =
        if Char.isGraph c andalso c <> #"%" then str c
        else "%" ^ StringCvt.padLeft #"0" 2 (Int.fmt StringCvt.HEX (ord c))
    in "'" ^ String.translate escaped text end

  fun abandoned (site, failure) = CmlTopoTrace.write [["abandoned", place site, exnName failure]]

  val longestMessage = 200
  val longestHistory = 8

  fun messageOf failure =
    let val text = exnMessage failure
    in
      if size text > longestMessage then substring (text, 0, longestMessage) ^ "..." else text
    end

  (* One message stands for all with the same exception and places, which keeps the records few. *)
  val deaths : string list list ref = ref []

  fun uncaught {spawn, failedPut, failure} =
    let
      val oldestFirst = rev (SMLofNJ.exnHistory failure)
      val history = List.take (oldestFirst, Int.min (length oldestFirst, longestHistory))
      val put = case failure of SyncVar.Put => failedPut | _ => 0
      val death =
        ["uncaught", place spawn, place put, quoted (String.concatWith "\n" history),
         exnName failure]
    in
      if List.exists (fn known => known = death) (!deaths) then ()
      else (deaths := death :: !deaths; CmlTopoTrace.write [death @ [quoted (messageOf failure)]])
    end

  fun wantName (Census.Other name) = name
    | wantName (Census.Offer {origin = (sort, creation), direction}) =
        String.concatWith "," [Ledger.directionName direction, Ledger.sortName sort, place creation]

  fun rank isMain = if isMain then "main" else "others"

  fun waiting ({site, isMain, ...} : Census.stance, count) =
    ["waiting", place site, Int.toString count, rank isMain]

  fun blocked ({spawn, isMain, site, wants} : Census.stance, count) =
    ["blocked", place site, Int.toString count, rank isMain, place spawn,
     if null wants then "none" else String.concatWith "+" (map wantName wants)]

  fun session how =
    let
      val all = Census.waiting ()
      val forEver = if how = "deadlock" then all else Census.lost ()
    in CmlTopoTrace.write (map waiting all @ map blocked forEver @ [["end", how]]) end
end
