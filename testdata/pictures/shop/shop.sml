(* Two clerks take orders from the customers, fetch each item from the stock, and log the sale. *)
structure Stock =
struct
  fun new () =
    let
      val requests = CML.channel ()
      fun serve left = (SyncVar.iPut (CML.recv requests, left > 0); serve (left - 1))
      fun take () =
        let val answer = SyncVar.iVar ()
        in CML.send (requests, answer); SyncVar.iGet answer end
    in
      Threads.start ("stock", fn () => serve 2);
      take
    end
end

structure Counter =
struct
  fun new (take, log) =
    let
      val requests = CML.channel ()
      val nextId = Ids.new ()
      fun clerk () =
        let val receipts = CML.recv requests
        in
          if take () then log "sold" else log "sold out";
          CML.send (receipts, nextId ());
          clerk ()
        end
      fun order () =
        let val receipts = CML.channel ()
        in CML.send (requests, receipts); CML.recv receipts end
    in
      Threads.start ("left clerk", clerk);
      Threads.start ("right clerk", clerk);
      order
    end
end

structure Main =
struct
  fun main () =
    let
      val order = Counter.new (Stock.new (), Log.new ())
      val done = CML.channel ()
      fun customer () = CML.send (done, order ())
      val names = ["Ann", "Bo", "Cy"]
    in
      app (fn name => Threads.start (name, customer)) names;
      app (fn _ => ignore (CML.recv done)) names
    end

  val _ = RunCML.doit (main, NONE)
end
