structure Ids =
struct
  fun new () =
    let
      val ids = CML.channel ()
      fun count next = (CML.send (ids, next); count (next + 1))
    in
      Threads.start ("ids", fn () => count 1);
      fn () => CML.recv ids
    end
end
