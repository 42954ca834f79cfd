(* One variable is both children of a node. *)
fun answer c = CML.send (c, ())
datatype tree = Leaf of unit CML.chan | Node of tree * tree
fun grow (0, tree) = tree
  | grow (n, tree) = grow (n - 1, Node (tree, tree))
fun each (Leaf c) = answer c
  | each (Node (left, right)) = (each left; each right)
fun drain c () = (CML.recv c : unit; drain c ())
fun main () =
  let
    val c = CML.channel () (* expect: one-to-one *)
  in
    CML.spawn (drain c);
    each (grow (1, Leaf c))
  end
val _ = RunCML.doit (main, NONE)
