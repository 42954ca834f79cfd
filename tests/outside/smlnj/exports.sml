(* Prints what a library exports, from the compiler's own static environment.

   A line is `@`, a status, a path and perhaps a type, with spaces between. A type is in prefix
   form, without abbreviations: `var N`, `fn A B`, `record N label A ...` or `con STAMP N A ...`. *)
CM.autoload "$smlnj/viscomp/basics.cm";
CM.autoload "$smlnj/viscomp/elabdata.cm";
CM.autoload "$smlnj/viscomp/core.cm";

structure Exports = struct
  structure B = Bindings and M = Modules and T = Types

  fun line words = TextIO.print (String.concatWith " " ("@" :: words) ^ "\n")
  fun count items = Int.toString (length items)

  fun ofType ty =
    case TypesUtil.headReduceType ty of
        T.POLYty {tyfun = T.TYFUN {body, ...}, ...} => ofType body
      | T.IBOUND n => ["var", Int.toString n]
      | T.CONty (T.RECORDtyc labels, fields) =>
          let fun field (label, ty) = Symbol.name label :: ofType ty
          in "record" :: count labels :: List.concat (ListPair.map field (labels, fields)) end
      | arrowOrNamed as T.CONty (T.GENtyc {stamp, ...}, arguments) =>
          (if BasicTypes.isArrowType arrowOrNamed then ["fn"]
           else ["con", Stamps.toShortString stamp, count arguments])
          @ List.concat (map ofType arguments)
      | _ => ["con", "?", "0"]

  fun ofTycon tycon =
    ofType (T.CONty (tycon, List.tabulate (TypesUtil.tyconArity tycon, T.IBOUND)))

  fun status (T.DATACON {rep = Access.EXN _, ...}) = "exception"
    | status _ = "constructor"

  fun specs (owner, M.SIG {elements, ...}) = app (spec owner) elements
    | specs _ = ()
  and spec owner (name, what) =
    let val path = owner ^ "." ^ Symbol.name name
    in
      case what of
          M.VALspec _ => line ["value", path]
        | M.CONspec {spec, ...} => line [status spec, path]
        | M.TYCspec _ => line ["type", path]
        | M.STRspec {sign, ...} =>
            (* A functor's result may be wrapped in a structure of this name. *)
            if Symbol.name name = "<resultStr>" then specs (owner, sign)
            else (line ["structure", path]; specs (path, sign))
        | M.FCTspec _ => ()
    end

  fun bindings (prefix, env) = StaticEnv.app (binding prefix) (StaticEnv.consolidate env)
  and binding prefix (name, what) =
    let val path = prefix ^ Symbol.name name
    in
      case what of
          B.VALbind (VarCon.VALvar {typ, ...}) => line ("value" :: path :: ofType (!typ))
        | B.VALbind _ => line ["value", path]
        | B.CONbind (con as T.DATACON {typ, ...}) => line (status con :: path :: ofType typ)
        | B.TYCbind tycon => line ("type" :: path :: ofTycon tycon)
        | B.STRbind inner =>
            (line ["structure", path];
             bindings (path ^ ".", ModuleUtil.openStructure (StaticEnv.empty, inner)))
        | B.SIGbind sign => (line ["signature", path ^ ":"]; specs (path ^ ":", sign))
        | B.FCTbind (M.FCT {sign = M.FSIG {bodysig, ...}, ...}) =>
            (line ["functor", path ^ "()"]; specs (path ^ "()", bodysig))
        | _ => ()
    end

  fun topLevel () = bindings ("", #static (#get (EnvRef.loc ()) ()))
  fun forget () = #set (EnvRef.loc ()) Environment.emptyEnv

  fun pervasive () = bindings ("", #static (#get EnvRef.pervasive ()))
  fun named name =
    let val symbol = Symbol.strSymbol name
    in binding "" (symbol, StaticEnv.look (#static (#get (EnvRef.loc ()) ()), symbol)) end
  fun library name = (forget (); if CM.make name then topLevel () else raise Fail name)
end;
