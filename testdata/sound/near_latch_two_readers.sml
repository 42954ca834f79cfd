(* One put lets two reads of the field through. *)
fun answer c = CML.send (c, ())
type widget = {once : unit SyncVar.ivar, item : unit CML.chan}
fun realize (widget : widget) =
  (SyncVar.iPut (#once widget, ()); answer (#item widget); answer (#item widget))
fun drain c () = (CML.recv c : unit; drain c ())
fun main () =
  let
    val c = CML.channel () (* expect: one-to-one *)
    val widget = {once = SyncVar.iVar (), item = c}
  in
    CML.spawn (drain c);
    realize widget
  end
val _ = RunCML.doit (main, NONE)
