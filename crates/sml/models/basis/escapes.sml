(* Characters as the literals of Standard ML and of C spell them. *)
structure Model'Escapes = struct
  local
    open Model'Classes

    (* The letters of the codes 7 to 13. *)
    val letters = "abtnvfr"
    val hasLetter = fn c => #"\a" <= c andalso c <= #"\r"
    val letterOf = fn c => Model'.charAt (letters, Model'.minus (c, #"\a"))
    val codeOf = fn letter =>
      case CharVector.findi (fn (_, each) => each = letter) letters of
        SOME (rank, _) => SOME (Model'.plus (#"\a", rank))
      | NONE => NONE

    (* A code of `fewest` to `most` digits. A negative `most` sets no limit. *)
    val number = fn (radix, fewest, most, getc, source) =>
      let
        fun digit c =
          if isDigit c then c - #"0" else if isHexDigit c then toLower c - #"a" + 10 else radix
        fun finish (count, code, source) =
          if fewest <= count andalso code <= 255 then SOME (code, source) else NONE
        fun go (state as (count, code, source)) =
          case if count = most then NONE else getc source of
            SOME (c, rest) =>
              if digit c < radix then go (count + 1, code * radix + digit c, rest) else finish state
          | NONE => finish state
      in go (0, 0, source) end

    (* What follows a backslash. `own` reads the escapes that the two languages do not share. *)
    val escape = fn (quoted, own, getc, source) =>
      case getc source of
        NONE => NONE
      | SOME (c, rest) =>
          if CharVector.exists (fn each => each = c) quoted then SOME (c, rest)
          else case codeOf c of SOME code => SOME (code, rest) | NONE => own (c, rest)
  in
    val toString = fn c =>
      Model'.join (
        if c = #"\\" orelse c = #"\"" then [#"\\", c]
        else if isPrint c then [c]
        else if hasLetter c then [#"\\", letterOf c]
        else if c < #" " then ["\\^", Model'.plus (c, #"@")]
        else [#"\\", Prim.formatInt (10, c)])

    val toCString = fn c =>
      Model'.join (
        if c = #"\\" orelse c = #"\"" orelse c = #"?" orelse c = #"'" then [#"\\", c]
        else if isPrint c then [c]
        else if hasLetter c then [#"\\", letterOf c]
        else [if c < 8 then "\\00" else if c < 64 then "\\0" else "\\", Prim.formatInt (8, c)])

    (* The source behind one gap: white space between two backslashes. *)
    val gap = fn (getc, source) =>
      let
        fun inside (hasSpace, source) =
          case getc source of
            SOME (#"\\", rest) => if hasSpace then SOME rest else NONE
          | SOME (c, rest) => if isSpace c then inside (true, rest) else NONE
          | NONE => NONE
      in case getc source of SOME (#"\\", rest) => inside (false, rest) | _ => NONE end

    (* One character, where no gap comes first. A bare quote counts. *)
    val scan = fn getc => fn source =>
      case getc source of
        SOME (#"\\", behind) =>
          let
            fun control (SOME (c, rest)) =
                  if #"@" <= c andalso c <= #"_" then SOME (c - #"@", rest) else NONE
              | control NONE = NONE
            fun own (#"^", rest) = control (getc rest)
              | own (c, rest) =
                  number (if c = #"u" then (16, 4, 4, getc, rest) else (10, 3, 3, getc, behind))
          in escape ("\\\"", own, getc, behind) end
      | SOME (c, rest) => if isPrint c then SOME (c, rest) else NONE
      | NONE => NONE

    val scanC = fn getc => fn source =>
      case getc source of
        SOME (#"\\", behind) =>
          let
            fun own (c, rest) =
              number (if c = #"x" then (16, 1, ~1, getc, rest) else (8, 1, 3, getc, behind))
          in escape ("\\\"'?", own, getc, behind) end
      | SOME (c, rest) => if isPrint c then SOME (c, rest) else NONE
      | NONE => NONE
  end
end
