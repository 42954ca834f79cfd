(* Parser combinators, and the options of a command. *)

signature PARSER_COMB = sig
  type ('a, 's) parser = (char, 's) StringCvt.reader -> ('a, 's) StringCvt.reader

  val result : 'a -> ('a, 's) parser
  val failure : ('a, 's) parser
  val eatChar : (char -> bool) -> (char, 's) parser
  val char : char -> (char, 's) parser
  val string : string -> (string, 's) parser
  val token : (char -> bool) -> (string, 's) parser

  val wrap : ('a, 's) parser * ('a -> 'b) -> ('b, 's) parser
  val bind : ('a, 's) parser * ('a -> ('b, 's) parser) -> ('b, 's) parser
  val seq : ('a, 's) parser * ('b, 's) parser -> ('a * 'b, 's) parser
  val seqWith : ('a * 'b -> 'c) -> ('a, 's) parser * ('b, 's) parser -> ('c, 's) parser
  val skipBefore : (char -> bool) -> ('a, 's) parser -> ('a, 's) parser
  val or : ('a, 's) parser * ('a, 's) parser -> ('a, 's) parser
  val or' : ('a, 's) parser list -> ('a, 's) parser
  val zeroOrMore : ('a, 's) parser -> ('a list, 's) parser
  val oneOrMore : ('a, 's) parser -> ('a list, 's) parser
  val option : ('a, 's) parser -> ('a option, 's) parser
  val join : ('a option, 's) parser -> ('a, 's) parser
end

structure ParserComb : PARSER_COMB = struct
  val result = fn value => fn _ => fn source => SOME (value, source)
  val failure = fn _ => fn _ => NONE
  val bind = fn (parser, next) => fn getc => fn source =>
    case parser getc source of SOME (value, rest) => next value getc rest | NONE => NONE
  val or = fn (first, second) => fn getc => fn source =>
    case first getc source of NONE => second getc source | found => found
  val or' = fn parsers => foldr or failure parsers

  val wrap = fn (parser, f) => bind (parser, fn value => result (f value))
  val seqWith = fn f => fn (first, second) => bind (first, fn x => wrap (second, fn y => f (x, y)))
  val seq = fn parsers => seqWith (fn both => both) parsers
  val option = fn parser => or (wrap (parser, SOME), result NONE)
  val join = fn parser => bind (parser, fn SOME value => result value | NONE => failure)

  val zeroOrMore = fn parser => fn getc => fn source =>
    let
      val next = parser getc
      fun go (values, source) =
        case next source of
          SOME (value, rest) => go (value :: values, rest)
        | NONE => SOME (rev values, source)
    in go ([], source) end
  val oneOrMore = fn parser => bind (zeroOrMore parser, fn [] => failure | values => result values)

  val eatChar = fn fits => bind (fn getc => getc, fn c => if fits c then result c else failure)
  val char = fn wanted => eatChar (fn c => c = wanted)
  val token = fn fits => wrap (oneOrMore (eatChar fits), implode)
  (* SML/NJ's reads one character beyond the text. *)
  val string = fn text => fn getc => fn source =>
    case Model'Text.behind (text, getc, source) of
      SOME rest => (getc rest; SOME (text, rest))
    | NONE => NONE
  val skipBefore = fn skips => fn parser => fn getc =>
    let
      fun go source =
        case getc source of
          SOME (c, rest) => if skips c then go rest else parser getc source
        | NONE => NONE
    in go end
end

signature GET_OPT = sig
  datatype 'a arg_order = RequireOrder | Permute | ReturnInOrder of string -> 'a
  datatype 'a arg_descr =
      NoArg of unit -> 'a
    | ReqArg of (string -> 'a) * string
    | OptArg of (string option -> 'a) * string
  type 'a opt_descr = {short : string, long : string list, desc : 'a arg_descr, help : string}

  val usageInfo : {header : string, options : 'a opt_descr list} -> string
  val getOpt :
    {argOrder : 'a arg_order, options : 'a opt_descr list, errFn : string -> unit}
    -> string list -> 'a list * string list
end

structure GetOpt : GET_OPT = struct
  datatype 'a arg_order = RequireOrder | Permute | ReturnInOrder of string -> 'a
  datatype 'a arg_descr =
      NoArg of unit -> 'a
    | ReqArg of (string -> 'a) * string
    | OptArg of (string option -> 'a) * string

  val usageInfo = fn {header, options} =>
    let
      fun spell (dashes, desc, (required, optional)) name =
        case desc of
          NoArg _ => dashes ^ name
        | ReqArg (_, what) => concat [dashes, name, required, what]
        | OptArg (_, what) => concat [dashes, name, optional, what, "]"]
      fun row {short, long, desc, help} =
        ( String.concatWith ", " (map (spell ("-", desc, (" ", "[")) o str) (explode short)),
          String.concatWith ", " (map (spell ("--", desc, ("=", "[="))) long),
          help )
      val rows = map row options
      fun widest column = foldl (fn (row, width) => Int.max (size (column row), width)) 0 rows
      val (shortWidth, longWidth) = (widest #1, widest #2)
      val pad = StringCvt.padRight #" "
      val indent = fn #"\n" => pad (shortWidth + longWidth + 7) "\n" | c => str c
      fun line (short, long, help) =
        concat
          [ "  ", pad shortWidth short, "  ", pad longWidth long, "  ",
            String.translate indent help, "\n" ]
    in concat (header :: "\n" :: map line rows) end

  val getOpt = fn {argOrder, options, errFn} => fn arguments =>
    let
      fun go ([], found, others) = (rev found, rev others)
        | go ("--" :: rest, found, others) =
            (case (argOrder, List.revAppend (others, "--" :: rest)) of
               (ReturnInOrder f, others) => (List.revAppend (found, map f others), [])
             | (_, others) => (rev found, others))
        | go (argument :: rest, found, others) =
            if String.isPrefix "-" argument then
              case option (argument, rest) of
                (SOME value, rest) => go (rest, value :: found, others)
              | (NONE, rest) => go (rest, found, argument :: others)
            else
              case argOrder of
                RequireOrder => (rev found, List.revAppend (others, argument :: rest))
              | Permute => go (rest, found, argument :: others)
              | ReturnInOrder f => go (rest, f argument :: found, others)

      and option (argument, rest) =
        let
          fun after count =
            if size argument > count then SOME (String.extract (argument, count, NONE)) else NONE
          fun named fits = List.filter (fn {long, ...} => List.exists fits long) options
          val isLong = String.isPrefix "--" argument
          val name =
            if isLong then StringCvt.takel (fn c => c <> #"=") List.getItem (explode argument)
            else substring (argument, 0, 2)
          val (matches, attached) =
            if isLong then
              ( case named (fn long => "--" ^ long = name) of
                  [] => named (fn long => String.isPrefix name ("--" ^ long))
                | exact => exact,
                if name = argument then NONE else SOME (getOpt (after (size name + 1), "")) )
            else
              ( List.filter (fn {short, ...} => Char.contains short (String.sub (name, 1))) options,
                after 2 )
          fun refuse message = (errFn message; (NONE, rest))
          fun about problem = concat ["option `", name, "' ", problem]
        in
          case (map #desc matches, attached, rest) of
            ([], _, _) => refuse (concat ["unrecognized option `", name, "'"])
          | ([NoArg f], NONE, _) => (SOME (f ()), rest)
          | ([NoArg f], SOME more, _) =>
              if isLong then refuse (about "does not allow an argument")
              else (SOME (f ()), "-" ^ more :: rest)
          | ([ReqArg (f, _)], SOME value, _) => (SOME (f value), rest)
          | ([ReqArg (f, _)], NONE, value :: rest) => (SOME (f value), rest)
          | ([ReqArg (_, what)], NONE, []) => refuse (about ("requires an argument " ^ what))
          | ([OptArg (f, _)], value, _) => (SOME (f value), rest)
          | _ =>
              refuse
                (usageInfo {header = about "is ambiguous; could be one of:", options = options})
        end
    in go (arguments, [], []) end
end
