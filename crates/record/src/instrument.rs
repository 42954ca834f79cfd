//! The copy of a project that records its runs.

use std::collections::BTreeSet;
use std::path::Path;

use cmltopo_copy::{CopyError, ProjectCopy, Runtime, Written, quoted};
use cmltopo_report::{Analysis, source_of};
use cmltopo_source::{Lowered, Span};

use crate::trace;

/// Where in its folder a copy records, unless `CMLTOPO_TRACE` names a file.
pub const TRACE_FILE: &str = "cmltopo.trace";

const SOURCES: [(&str, &str); 11] = [
    ("trace.sml", include_str!("../sml/trace.sml")),
    ("lineage.sml", include_str!("../sml/lineage.sml")),
    ("ledger.sml", include_str!("../sml/ledger.sml")),
    ("census.sml", include_str!("../sml/census.sml")),
    ("endings.sml", include_str!("../sml/endings.sml")),
    ("threads.sml", include_str!("../sml/threads.sml")),
    ("syncs.sml", include_str!("../sml/syncs.sml")),
    ("cml.sml", include_str!("../sml/cml.sml")),
    ("buffers.sml", include_str!("../sml/buffers.sml")),
    ("run-cml.sml", include_str!("../sml/run-cml.sml")),
    ("cmltopo.sml", include_str!("../sml/cmltopo.sml")),
];

const UTILITIES: &str = include_str!("../sml/utilities.sml");

pub(crate) fn is_source(name: &str) -> bool {
    SOURCES.iter().any(|&(source, _)| source == name)
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Recording {
    /// 0 leaves the schedule to CML.
    pub seed: u64,
    /// The copy is for [`run`](crate::run), and its folder is a whole path. It loads from anywhere,
    /// and runs what it would export.
    pub is_transient: bool,
}

enum Role {
    /// It takes its site itself, and may be called in tail position.
    Operation,
    /// The recording library has no version of its own of it.
    BarrierWait,
    Leaving,
}

const OPERATIONS: &str = "
    channel send recv sendPoll recvPoll sync select spawn spawnc RunCML.doit RunCML.exportFn
    Mailbox.mailbox Mailbox.send Mailbox.recv Mailbox.recvPoll
    SyncVar.iVar SyncVar.iPut SyncVar.iGet SyncVar.iGetPoll
    SyncVar.mVar SyncVar.mVarInit SyncVar.mPut SyncVar.mTake SyncVar.mTakePoll
    SyncVar.mGet SyncVar.mGetPoll SyncVar.mSwap
    Multicast.mChannel Multicast.multicast Multicast.recv";

fn role(name: &str) -> Option<Role> {
    match name {
        "Barrier.wait" => Some(Role::BarrierWait),
        "OS.Process.exit" | "OS.Process.terminate" => Some(Role::Leaving),
        _ => OPERATIONS.split_whitespace().any(|known| known == name).then_some(Role::Operation),
    }
}

/// `analysis` only adds sites at which the function's name is not known.
pub fn instrument(
    lowered: &Lowered,
    analysis: &Analysis,
    folder: &Path,
    recording: Recording,
) -> Result<Written, CopyError> {
    let mut copy = ProjectCopy::new(lowered)?;
    if recording.is_transient {
        copy = copy.running_anywhere();
    }
    let mut indirect = listed_sites(analysis);
    let calls = lowered.manifest.iter().flat_map(|manifest| &manifest.calls);
    indirect.extend(calls.filter(|(_, call)| !call.passed.is_empty()).map(|(&site, _)| site));
    let mut places: Vec<Span> = Vec::new();
    for (site, callee) in copy.callees() {
        let role = match callee.name {
            Some(name) => role(name),
            // As in `app sync events`, or in a functor whose applications differ.
            None => indirect.contains(&site).then_some(Role::Operation),
        };
        let number = places.len() + 1;
        let wrapper = match role {
            Some(Role::Operation) => format!("CmlTopo.at {number}"),
            Some(Role::BarrierWait) => format!("CmlTopo.barrierAt {number}"),
            Some(Role::Leaving) => "CmlTopo.leaving".to_owned(),
            None => continue,
        };
        copy.wrap(site, &wrapper);
        places.push(site);
    }
    // Any other copy is loaded in its own folder, wherever that is moved.
    let trace = if recording.is_transient { folder } else { Path::new("") }.join(TRACE_FILE);
    let settings = settings(lowered, &places, &trace, recording);
    let sources = [&[("settings.sml", settings.as_str())][..], &SOURCES].concat();
    copy.write(folder, &Runtime { sources: &sources, libraries: &[], utilities: Some(UTILITIES) })
}

fn listed_sites(analysis: &Analysis) -> BTreeSet<Span> {
    let mut listed: BTreeSet<Span> = BTreeSet::new();
    for channel in analysis.channels.iter().chain(&analysis.buffers) {
        listed.insert(source_of(&channel.location).1);
        for site in channel.sends.iter().chain(&channel.receives) {
            listed.insert(source_of(&site.location).1);
        }
    }
    listed
}

fn settings(lowered: &Lowered, places: &[Span], trace: &Path, recording: Recording) -> String {
    // One string compiles much faster than a long list.
    let places: String =
        places.iter().map(|&site| format!("\\\n    \\{} ", trace::place_name(site))).collect();
    // An `int` may have just 31 bits, and near seeds should differ from the first draw on.
    let seed = match recording.seed {
        0 => 0,
        seed => (seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 35) + 1,
    };
    format!(
        "structure CmlTopoSettings = struct
  val header : string = \"{}\"
  val trace : string = {}
  val seed : int = {seed}
  val runsExports : bool = {}
  val places : string = \"{places}\"
end
",
        trace::header(lowered),
        quoted(trace.as_os_str().as_encoded_bytes()),
        recording.is_transient,
    )
}
