//! Reading a trace file, which `docs/smlnj.md` describes and `sml/trace.sml` writes.

use std::collections::{BTreeMap, BTreeSet};

use cmltopo_ir::Facts;
use cmltopo_source::{FileId, Lowered, Span};

use crate::deaths::{Death, unquoted};
use crate::waits::{Stance, sort_named, wants_named};

const MAGIC: &str = "cmltopo-trace";
const VERSION: &str = "1";

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum TraceError {
    #[error("is empty; run the copy that `cmltopo instrument` wrote")]
    Empty,
    #[error("is no trace of cmltopo")]
    Foreign,
    #[error("has version {0} of the format, and this cmltopo reads version {VERSION}")]
    Version(String),
    #[error(
        "has a run of another program, or of another version of this one, from line {0} on; \
         delete it, and instrument and run the program again"
    )]
    OtherProgram(usize),
    #[error("is cut off in the middle of line {0}")]
    Truncated(usize),
    #[error("is damaged in line {0}")]
    Damaged(usize),
}

/// What all the runs in one file did.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// How many processes started CML.
    pub runs: u64,
    /// How many of them were stopped or killed while it ran.
    pub cut_runs: u64,
    /// For each creation that ran.
    pub channels: BTreeMap<Span, Conduct>,
    /// The same for mailboxes, ivars, mvars and multicast channels.
    pub buffers: BTreeMap<Span, Conduct>,
    pub ends: Vec<End>,
    /// Of other threads than a main one.
    pub deaths: Vec<Death>,
    /// Where a main thread was started, and the exception that ended it.
    pub abandoned: BTreeSet<(Option<Span>, String)>,
}

/// What the channels of one creation did.
#[derive(Clone, Debug, Default)]
pub struct Conduct {
    pub broken: BTreeSet<Fact>,
    pub offers: BTreeSet<Offer>,
    /// A library had one of them, and its offers are missing.
    pub is_partial: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fact {
    OneShot,
    SingleSender,
    SingleReceiver,
    /// One thread makes all the offers on a channel.
    OneThread,
    /// At most one message passes.
    OneMessage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Offer {
    pub is_send: bool,
    /// `None` in code that was not rewritten.
    pub site: Option<Span>,
    pub manner: Manner,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Manner {
    Alone,
    InChoice,
    Polled,
}

/// The end of one session of CML.
#[derive(Clone, Debug)]
pub struct End {
    pub outcome: Outcome,
    /// Places, and how many threads wait at each. That of the main thread comes first.
    pub waiting: Vec<(Option<Span>, usize)>,
    /// Whether the main thread is among them.
    pub has_main: bool,
    /// Those of them that could never have gone on.
    pub blocked: Vec<Stance>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The main thread had finished, and no other could move.
    Idle,
    Deadlock,
    Shutdown,
    /// By a signal.
    Stopped,
}

impl Conduct {
    pub fn facts(&self) -> Facts {
        Facts {
            one_shot: !self.broken.contains(&Fact::OneShot),
            single_sender: !self.broken.contains(&Fact::SingleSender),
            single_receiver: !self.broken.contains(&Fact::SingleReceiver),
        }
    }
}

/// The first line of each run.
pub(crate) fn header(lowered: &Lowered) -> String {
    // A copy that is started at the prompt is told its entry point only when it is judged.
    let sources = lowered.files.iter().filter(|file| &*file.path != cmltopo_source::ENTRY_FILE);
    // FNV-1a, since the hashers of libraries may change between releases.
    let bytes = sources.flat_map(|file| file.text.bytes().chain([0xFF]));
    let fingerprint = bytes.fold(0xCBF2_9CE4_8422_2325, |hash: u64, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3)
    });
    format!("{MAGIC} {VERSION} {fingerprint:016x}")
}

pub(crate) fn place_name(Span { file, start, end }: Span) -> String {
    format!("{}:{start}:{end}", file.0)
}

impl Trace {
    /// `lowered` is the program that the copy was made of.
    pub fn read(bytes: &[u8], lowered: &Lowered) -> Result<Trace, TraceError> {
        if bytes.is_empty() {
            return Err(TraceError::Empty);
        } else if !bytes.starts_with(format!("{MAGIC} ").as_bytes()) {
            return Err(TraceError::Foreign);
        }
        let header = header(lowered);
        let mut reader = Reader::new(lowered);
        for (line, number) in String::from_utf8_lossy(bytes).split_inclusive('\n').zip(1..) {
            if !line.ends_with('\n') {
                return Err(TraceError::Truncated(number));
            }
            match line.split_whitespace().collect::<Vec<&str>>()[..] {
                [MAGIC, VERSION, _] if line.trim_end() == header => reader.end_run(),
                [MAGIC, VERSION, _] => return Err(TraceError::OtherProgram(number)),
                [MAGIC, version, ..] if version != VERSION => {
                    return Err(TraceError::Version(version.escape_debug().to_string()));
                }
                ref words => reader.record(words).ok_or(TraceError::Damaged(number))?,
            }
        }
        reader.end_run();
        Ok(reader.trace)
    }
}

struct Reader<'a> {
    lowered: &'a Lowered,
    trace: Trace,
    /// If this run has started CML, whether that has yet to end by itself.
    is_cut: Option<bool>,
    waiting: Vec<(Option<Span>, usize)>,
    has_main: bool,
    blocked: Vec<Stance>,
}

impl<'a> Reader<'a> {
    fn new(lowered: &'a Lowered) -> Reader<'a> {
        let (trace, waiting) = (Trace::default(), Vec::new());
        Reader { lowered, trace, is_cut: None, waiting, has_main: false, blocked: Vec::new() }
    }

    fn end_run(&mut self) {
        if let Some(is_cut) = self.is_cut.take() {
            self.trace.runs += 1;
            self.trace.cut_runs += u64::from(is_cut);
        }
    }

    /// `None` if it is damaged. A later release may add records, and words at the end of one.
    fn record(&mut self, words: &[&str]) -> Option<()> {
        let (&keyword, fields) = words.split_first()?;
        match (keyword, fields) {
            ("start", _) => self.is_cut = Some(true),
            ("made", &[creation, sort, ..]) => {
                if let Some(creation) = self.place(creation)?
                    && let Some(creations) = self.creations(sort)
                {
                    creations.entry(creation).or_default();
                }
            }
            ("handed", [creation, rest @ ..]) => {
                if let Some(conduct) = self.conduct(creation, rest)? {
                    conduct.is_partial = true;
                }
            }
            ("broke", [creation, fact, rest @ ..]) => {
                if let Some(conduct) = self.conduct(creation, rest)? {
                    conduct.broken.extend(fact_named(fact));
                }
            }
            ("offer", [creation, direction, site, manner, rest @ ..]) => {
                let site = self.place(site)?;
                if let Some(conduct) = self.conduct(creation, rest)? {
                    conduct.offers.insert(offer_named(direction, site, manner)?);
                }
            }
            ("abandoned", &[site, exception, ..]) => {
                self.trace.abandoned.insert((self.place(site)?, exception.to_owned()));
            }
            ("uncaught", &[spawn, put, history, _, message, ..]) => {
                let (spawn, put) = (self.place(spawn)?, self.place(put)?);
                let (history, message) = (unquoted(history)?, unquoted(message)?);
                self.trace.deaths.push(Death::new(self.lowered, spawn, put, &history, message));
            }
            ("blocked", &[site, count, who, spawn, wants, ..]) => self.blocked.push(Stance {
                site: self.place(site)?,
                threads: count.parse::<u32>().ok()? as usize,
                is_main: who == "main",
                spawn: self.place(spawn)?,
                wants: wants_named(wants, |name| self.place(name))?,
            }),
            ("waiting", &[site, count, who, ..]) => {
                let threads = (self.place(site)?, count.parse::<u32>().ok()? as usize);
                let rank = if who == "main" { 0 } else { self.waiting.len() };
                self.waiting.insert(rank, threads);
                self.has_main |= who == "main";
            }
            ("end", &[outcome, ..]) => {
                let outcome = outcome_named(outcome)?;
                self.is_cut = Some(outcome == Outcome::Stopped);
                let waiting = std::mem::take(&mut self.waiting);
                let has_main = std::mem::take(&mut self.has_main);
                let blocked = std::mem::take(&mut self.blocked);
                self.trace.ends.push(End { outcome, waiting, has_main, blocked });
            }
            ("made" | "handed" | "broke" | "offer", _) => return None,
            ("abandoned" | "uncaught" | "waiting" | "blocked" | "end", _) => return None,
            _ if keyword.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_') => {}
            _ => return None,
        }
        Some(())
    }

    fn creations(&mut self, sort: &str) -> Option<&mut BTreeMap<Span, Conduct>> {
        let is_buffer = sort_named(sort)?.is_some();
        Some(if is_buffer { &mut self.trace.buffers } else { &mut self.trace.channels })
    }

    /// The inner `None` is for a creation at an unknown place, or of something else. `rest` are the
    /// last words of the line, which name no sort in the trace of an earlier release.
    fn conduct(&mut self, creation: &str, rest: &[&str]) -> Option<Option<&mut Conduct>> {
        let sort = rest.first().copied().filter(|word| sort_named(word).is_some());
        let creation = self.place(creation)?;
        let creations = self.creations(sort.unwrap_or("channel"))?;
        Some(creation.and_then(|creation| creations.get_mut(&creation)))
    }

    /// The inner `None` is an unknown place.
    fn place(&self, name: &str) -> Option<Option<Span>> {
        if name == "?" {
            return Some(None);
        }
        let numbers: Vec<u32> = name.split(':').map(|n| n.parse().ok()).collect::<Option<_>>()?;
        let [file, start, end] = numbers[..] else { return None };
        let span = Span { file: FileId(file), start, end };
        self.lowered.files.get(file as usize)?.text.get(span.range())?;
        Some(Some(span))
    }
}

fn fact_named(name: &str) -> Option<Fact> {
    match name {
        "one_shot" => Some(Fact::OneShot),
        "single_sender" => Some(Fact::SingleSender),
        "single_receiver" => Some(Fact::SingleReceiver),
        "one_thread" => Some(Fact::OneThread),
        "one_message" => Some(Fact::OneMessage),
        _ => None,
    }
}

fn offer_named(direction: &str, site: Option<Span>, manner: &str) -> Option<Offer> {
    let is_send = match direction {
        "send" => true,
        "receive" => false,
        _ => return None,
    };
    let manner = match manner {
        "alone" => Manner::Alone,
        "choice" => Manner::InChoice,
        "poll" => Manner::Polled,
        _ => return None,
    };
    Some(Offer { is_send, site, manner })
}

fn outcome_named(name: &str) -> Option<Outcome> {
    match name {
        "idle" => Some(Outcome::Idle),
        "deadlock" => Some(Outcome::Deadlock),
        "shutdown" => Some(Outcome::Shutdown),
        "stopped" => Some(Outcome::Stopped),
        _ => None,
    }
}
