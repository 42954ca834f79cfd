datatype tree = Leaf | Node of tree * int * tree
fun work () =
  let
    fun insert (Leaf, key) = Node (Leaf, key, Leaf)
      | insert (whole as Node (left, own, right), key) =
          if key < own then Node (insert (left, key), own, right)
          else if own < key then Node (left, own, insert (right, key))
          else whole
    fun count Leaf = 0
      | count (Node (left, _, right)) = count left + 1 + count right
    fun grow (0, tree) = tree
      | grow (n, tree) = grow (n - 1, insert (tree, n * 7919 mod 10007))
  in count (grow (100000, Leaf)) end
