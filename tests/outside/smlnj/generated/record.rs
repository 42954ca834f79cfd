//! Runs programs in SML/NJ over `recorder.sml`, and reads what they did.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use crate::smlnj::{LOAD_CML, sml};

#[derive(Default)]
pub struct Record {
    pub printed: String,
    pub channels: BTreeMap<u32, Instance>,
    /// Why the program did not come to its end.
    pub failure: Option<String>,
}

/// One channel of one run.
#[derive(Default)]
pub struct Instance {
    pub line: u32,
    pub sends: Vec<Offer>,
    pub receives: Vec<Offer>,
    /// The line of each receive that completed.
    pub received: Vec<u32>,
}

pub struct Offer {
    /// 0 if the operation was not written with `CML.`.
    pub line: u32,
    pub path: Vec<u32>,
}

impl Offer {
    pub fn thread(&self) -> &[u32] {
        &self.path[..self.path.len() - 1]
    }

    /// Whether its control path is a prefix of the other's.
    fn precedes(&self, other: &Offer) -> bool {
        let last = self.thread().len();
        other.path.starts_with(self.thread()) && other.path.get(last) >= self.path.get(last)
    }
}

fn are_ordered(offers: &[Offer]) -> bool {
    let mut sorted: Vec<&Offer> = offers.iter().collect();
    sorted.sort_by_key(|offer| &offer.path);
    sorted.windows(2).all(|pair| pair[0].precedes(pair[1]))
}

impl Instance {
    /// `one_shot`, `single_sender` and `single_receiver`, as `docs/kinds.md` defines them.
    pub fn facts(&self) -> [bool; 3] {
        let paths: BTreeSet<&[u32]> = self.sends.iter().map(|offer| &*offer.path).collect();
        [paths.len() <= 1, are_ordered(&self.sends), are_ordered(&self.receives)]
    }
}

/// Tells each operation its line.
fn instrumented(program: &str) -> String {
    let mut text = String::new();
    for (line, number) in program.lines().zip(1..) {
        let mut parts = line.split("CML.");
        text += parts.next().unwrap();
        for part in parts {
            let (name, rest) =
                part.split_at(part.find(|c: char| !c.is_alphabetic()).unwrap_or(part.len()));
            match name {
                "channel" | "send" | "recv" | "sync" | "select" | "sendPoll" | "recvPoll" => {
                    write!(text, "(Recorder.at {number} CML.{name}){rest}").unwrap();
                }
                _ => write!(text, "CML.{part}").unwrap(),
            }
        }
        text.push('\n');
    }
    text
}

/// One process runs them all, each in a scope of its own.
pub fn records(programs: &[String]) -> Vec<Record> {
    let folder = tempfile::tempdir().unwrap();
    let mut script = format!(
        "Control.MC.matchNonExhaustiveWarn := false; Control.MC.bindNonExhaustiveWarn := false;
         Control.MC.matchRedundantError := false; val write' = print;
         {LOAD_CML}{}\n",
        include_str!("recorder.sml").replace("TextIO.print", "write'")
    );
    for (rank, program) in programs.iter().enumerate() {
        let path = folder.path().join(format!("{rank}.sml"));
        let text = format!("local val print = Recorder.print {}in end", instrumented(program));
        std::fs::write(&path, text).unwrap();
        writeln!(script, "val _ = (use {path:?} handle _ => (); Recorder.report \"{rank}\");")
            .unwrap();
    }
    let printed = sml(&script, 60 + 5 * programs.len() as u32);
    // What the compiler says of a program comes before its record.
    let parts: Vec<&str> = printed.split("\n@program ").collect();
    let mut records: Vec<Record> = parts.windows(2).map(|pair| read(pair[0], pair[1])).collect();
    if records.len() < programs.len() {
        let failure = Some(format!("SML/NJ stopped: {}", complaints(parts[parts.len() - 1])));
        records.push(Record { failure, ..Record::default() });
        let rest = &programs[records.len()..];
        records.extend(if rest.is_empty() { Vec::new() } else { self::records(rest) });
    }
    records
}

fn complaints(text: &str) -> String {
    let from_error =
        text.lines().skip_while(|line| !line.contains("Error") && !line.contains("uncaught"));
    from_error.take(8).collect::<Vec<_>>().join("\n")
}

fn read(before: &str, text: &str) -> Record {
    let mut record = Record { failure: Some(complaints(before)), ..Record::default() };
    for line in text.lines().filter(|line| line.starts_with('@')) {
        let words: Vec<&str> = line.split(' ').collect();
        let number = |word: &str| word.parse::<u32>().unwrap_or_else(|_| panic!("{line}"));
        match words[..] {
            ["@said", ..] => writeln!(record.printed, "{}", &line["@said ".len()..]).unwrap(),
            ["@ended"] => record.failure = None,
            [event, id, site, ref path @ ..] => {
                let (channel, line) =
                    (record.channels.entry(number(id)).or_default(), number(site));
                let offer = || Offer { line, path: path[0].split('.').map(number).collect() };
                match event {
                    "@made" => channel.line = line,
                    "@send" => channel.sends.push(offer()),
                    "@receive" => channel.receives.push(offer()),
                    "@received" => channel.received.push(line),
                    _ => panic!("{event} is no event"),
                }
            }
            _ => panic!("{line}"),
        }
    }
    record
}
