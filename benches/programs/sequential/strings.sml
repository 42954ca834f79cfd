fun work () =
  let
    val line = String.concatWith " " (List.tabulate (100, fn n => "word" ^ Int.toString (n * n)))
    fun digits word = List.length (List.filter Char.isDigit (explode word))
    fun count text = foldl op + 0 (map digits (String.tokens Char.isSpace text))
    fun rounds (0, sum) = sum
      | rounds (n, sum) = rounds (n - 1, sum + count (String.map Char.toUpper line))
  in rounds (500, 0) end
