//! Abstract types that share stay abstract, unless an equation ties one of them to a visible type.

use crate::projects::{in_folder, verdict};

/// One type under three names. A client may send on `c` through `User`, and has no way to receive.
const PARTS: &str = "struct
  structure Maker = struct
    type t = int CML.chan
    fun new () = let val c = CML.channel ()
      in CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end); c end
  end
  structure Link = struct
    type t = Maker.t
    datatype box = Box of t
    val cell : t option ref = ref NONE
  end
  structure User = struct type t = Maker.t fun put c = CML.send (c, 1) end
end";

/// The kind of `c`, given the signature of `Link`, the sharings, and the `where` behind them.
fn kind_of_c(link: &str, sharings: &str, realization: &str) -> String {
    let library = format!(
        "structure Port :> sig
           structure Maker : sig type t val new : unit -> t end
           structure Link : sig {link} end
           structure User : sig type t val put : t -> unit end
           {sharings}
         end {realization} = {PARTS}"
    );
    let arguments = ["analyze", "@/a.sml", "--library", "--format", "json"];
    verdict(&in_folder(&[("a.sml", &library)], &arguments), "c").0
}

const THROUGH_LINK: [&str; 4] = [
    "sharing type Maker.t = Link.t = User.t",
    "sharing type Maker.t = Link.t sharing type User.t = Link.t",
    "sharing Maker = Link = User",
    "sharing User = Link sharing type Maker.t = User.t",
];

#[test]
fn a_value_leaves_under_one_name_and_comes_back_under_another() {
    for sharings in THROUGH_LINK {
        assert_eq!(kind_of_c("type t", sharings, ""), "fan-in", "{sharings}");
    }
}

#[test]
fn one_visible_member_makes_the_class_visible() {
    for sharings in THROUGH_LINK {
        for name in ["Maker", "Link", "User"] {
            let realization = format!("where type {name}.t = int CML.chan");
            assert_eq!(kind_of_c("type t", sharings, &realization), "many-to-many", "{sharings}");
        }
    }
}

/// Such a type is still abstract, but a value that came back unsealed would lose its sends.
#[test]
fn no_member_is_sealed_if_one_crosses_where_no_seal_is_put_on() {
    for sharings in THROUGH_LINK {
        for link in ["type t datatype box = Box of t", "type t val cell : t option ref"] {
            assert_eq!(kind_of_c(link, sharings, ""), "many-to-many", "{link} {sharings}");
        }
    }
}
