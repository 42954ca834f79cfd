(* Finding files, and redirecting the standard streams. A run cannot do either. *)

signature PATH_UTIL = sig
  val findFile : string list -> string -> string option
  val findFiles : string list -> string -> string list
  val findExe : string list -> string -> string option
  val existsFile : (string -> bool) -> string list -> string -> string option
  val allFiles : (string -> bool) -> string list -> string -> string list
end

structure PathUtil : PATH_UTIL = struct end

signature IO_UTIL = sig
  val withInputFile : string * ('a -> 'b) -> 'a -> 'b
  val withInstream : TextIO.instream * ('a -> 'b) -> 'a -> 'b
  val withOutputFile : string * ('a -> 'b) -> 'a -> 'b
  val withOutstream : TextIO.outstream * ('a -> 'b) -> 'a -> 'b
  structure Optional' : sig
    type instream
    type outstream
  end
end

structure IOUtil : IO_UTIL = struct
  (* The stream is put back whether or not `f` raises, and that may fail too. *)
  val redirected = fn (name, f) => fn argument =>
    (Prim.missing name; f argument handle failure => (Prim.missing name; raise failure))
    before ignore (Prim.missing name)

  val withInputFile = fn (_, f) => redirected ("IOUtil.withInputFile", f)
  val withInstream = fn (_, f) => redirected ("IOUtil.withInstream", f)
  val withOutputFile = fn (_, f) => redirected ("IOUtil.withOutputFile", f)
  val withOutstream = fn (_, f) => redirected ("IOUtil.withOutstream", f)
end
