(* Starts SML/NJ again in a folder, with these words for the last one of its command line. The
   script `sml` of some systems would split a word at its spaces. *)
fun restart (folder : string, words : string list) : unit =
  let val present = SMLofNJ.getAllArgs ()
  in
    OS.FileSys.chDir folder;
    Posix.Process.exec (hd present, List.take (present, length present - 1) @ words)
  end;
