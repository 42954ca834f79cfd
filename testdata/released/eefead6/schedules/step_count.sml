(* Hundreds of slices in a row, so that one step more or less in a round moves the last of them. *)
exception Stop of int
datatype tree = Leaf | Node of tree * int * tree
fun insert (n, Leaf) = Node (Leaf, n, Leaf)
  | insert (n, Node (l, m, r)) =
      if n < m then Node (insert (n, l), m, r) else Node (l, m, insert (n, r))
fun even 0 = true | even n = odd (n - 1)
and odd 0 = false | odd n = even (n - 1)
fun round (n, {sum, tree}) = let
  val found = SMLofNJ.Cont.callcc (fn k => if even (n mod 4) then SMLofNJ.Cont.throw k 1 else 2)
  val caught = (raise Stop (n div (n mod 3))) handle Stop m => m | Div => size ("a" ^ "b")
  in {sum = sum + found + caught, tree = insert (n * 7 mod 11, if n mod 8 = 0 then Leaf else tree)}
  end
val total = #sum (foldl round {sum = 0, tree = Leaf} (List.tabulate (1500, fn n => n)))
val _ = print (Int.toString total)
