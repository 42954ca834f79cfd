structure Log =
struct
  fun new () =
    let
      val lines = Mailbox.mailbox ()
      fun write () = (TextIO.print (Mailbox.recv lines ^ "\n"); write ())
    in
      Threads.start ("log", write);
      fn line => Mailbox.send (lines, line)
    end
end
