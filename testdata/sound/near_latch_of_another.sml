(* The put is on the ivar of another record. *)
fun answer c = CML.send (c, ())
type widget = {once : unit SyncVar.ivar, item : unit CML.chan}
fun realize ({item, ...} : widget, {once, ...} : widget) = (SyncVar.iPut (once, ()); answer item)
fun drain c () = (CML.recv c : unit; drain c ())
fun main () =
  let
    val c = CML.channel () (* expect: one-to-one *)
    val widget = {once = SyncVar.iVar (), item = c}
  in
    CML.spawn (drain c);
    realize (widget, widget);
    realize (widget, {once = SyncVar.iVar (), item = c})
  end
val _ = RunCML.doit (main, NONE)
