//! The specialized channels in Standard ML, for a copy of the user's project.

use cmltopo_ir::Implementation;

/// They are one file in the copy, because SML/NJ inlines only within a file.
pub const SPECIALIZED: &str = concat!(
    include_str!("../sml/layout.sml"),
    "\n",
    include_str!("../sml/threads.sml"),
    "\n",
    include_str!("../sml/violation.sml"),
    "\n",
    include_str!("../sml/events.sml"),
    "\n",
    include_str!("../sml/channels.sml"),
    "\n",
    include_str!("../sml/specialized.sml"),
);

/// For a copy whose channels all stay general. It costs nothing.
pub const GENERAL: &str = include_str!("../sml/general.sml");

/// What [`SPECIALIZED`] needs besides CML.
pub const LIBRARIES: &[&str] = &["$cml/core-cml.cm"];

/// The structure of [`SPECIALIZED`] that has its `channel`, `insteadOf`, `send` and `recv`.
/// `None` for the general channel.
pub fn structure_of(implementation: Implementation) -> Option<&'static str> {
    match implementation {
        Implementation::FanOut => Some("CmlTopo.FanOut"),
        Implementation::FanIn => Some("CmlTopo.FanIn"),
        Implementation::OneToOne => Some("CmlTopo.OneToOne"),
        // A second receiver is never resumed, so it takes no room.
        Implementation::OneShot | Implementation::OneShotToOne => Some("CmlTopo.OneShot"),
        _ => None,
    }
}
