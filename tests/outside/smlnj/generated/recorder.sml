(* CML, with a record of what happens on each channel.

   A control path is a list of numbers. Each thread counts its own syncs and spawns, and a thread's
   path is that of its spawn followed by its count. `Recorder.at` tells an operation its line. *)
structure Recorder = struct
  val lines : string list ref = ref []
  fun note words = lines := String.concatWith " " words ^ "\n" :: !lines

  val line = ref 0
  fun at number operation argument = (line := number; operation argument)
  fun takeLine () = Int.toString (!line) before line := 0

  (* A program's own output comes a line at a time. *)
  fun print text = lines := "@said " ^ text :: !lines

  fun report name =
    (TextIO.print (String.concat ("\n@program " ^ name ^ "\n" :: rev (!lines))); lines := [])
end;

local
  structure Real = CML
  open Recorder

  (* `offers` are those of the sync whose guards are running. *)
  type thread = {origin : string, count : int ref, site : string ref, offers : string list ref}
  fun newThread origin : thread = {origin = origin, count = ref 0, site = ref "0", offers = ref []}
  val {getFn = self, setFn = become, ...} = Real.newThreadProp (fn () => newThread "")

  fun step () =
    let val {origin, count, ...} = self ()
    in count := !count + 1; origin ^ Int.toString (!count) end

  val channels = ref 0
in
  structure CML = struct
    open Real

    datatype 'a chan = Chan of string * 'a Real.chan

    fun channel () =
      let val id = (channels := !channels + 1; Int.toString (!channels))
      in note ["@made", id, takeLine ()]; Chan (id, Real.channel ()) end
    fun sameChannel (Chan (a, _), Chan (b, _)) = a = b

    fun spawn f =
      let val origin = step () ^ "." in Real.spawn (fn () => (become (newThread origin); f ())) end
    fun spawnc f x = spawn (fn () => f x)

    fun offered offer = let val {offers, ...} = self () in offers := offer :: !offers end
    fun sendEvt (Chan (id, channel), message) =
      guard (fn () => (offered ("@send " ^ id); Real.sendEvt (channel, message)))
    fun recvEvt (Chan (id, channel)) =
      let fun received message = (note ["@received", id, ! (#site (self ()))]; message)
      in guard (fn () => (offered ("@receive " ^ id); wrap (Real.recvEvt channel, received))) end

    (* The last guard runs after all the others, when the offers are made. *)
    fun sync event =
      let
        val ({site, offers, ...}, here) = (self (), takeLine ())
        val outer = !offers
        fun last () =
          let val path = step ()
          in
            app (fn offer => note [offer, here, path]) (!offers);
            offers := outer; site := here; never
          end
      in
        offers := [];
        Real.sync (choose [event, guard last]) handle failure => (offers := outer; raise failure)
      end

    fun select events = sync (choose events)
    fun send both = sync (sendEvt both)
    fun recv channel = sync (recvEvt channel)
    fun sendPoll (Chan (id, channel), message) =
      (note ["@send", id, takeLine (), step ()]; Real.sendPoll (channel, message))
    fun recvPoll (Chan (id, channel)) =
      let
        val here = takeLine ()
        val message = (note ["@receive", id, here, step ()]; Real.recvPoll channel)
      in if isSome message then note ["@received", id, here] else (); message end
  end

  (* No thread is preempted, since the record has no lock. The run ends when all threads wait. *)
  structure RunCML = struct
    fun doit (main, _) = RunCML.doit (main, SOME (Time.fromSeconds 1000)) before note ["@ended"]
  end
end;
