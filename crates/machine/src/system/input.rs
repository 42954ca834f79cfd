//! Input streams. A functional one is a source and a position; an imperative one is a cursor.

use std::io::Read;

use rustc_hash::FxHashMap;

use super::errors::error;
use super::source::{Extent, Source};
use super::{DONE, Refusal, Reply};

const STANDARD_INPUT: i64 = 0;
/// In place of a position: that of the stream's cursor, which a read then moves.
const MOVING_CURSOR: i64 = -1;

#[derive(Clone, Copy)]
struct Cursor {
    source: i64,
    position: usize,
    /// An event has read ahead, and has yet to win or lose its choice.
    is_locked: bool,
}

/// A stream's cursor and its first source have the same number. One that is not here is closed.
pub struct Inputs {
    sources: FxHashMap<i64, Source>,
    cursors: FxHashMap<i64, Cursor>,
    last: i64,
    has_standard_input: bool,
}

impl Inputs {
    pub fn new(stdin: Option<Box<dyn Read + Send>>) -> Inputs {
        Inputs {
            has_standard_input: stdin.is_some(),
            sources: stdin.map(|stdin| (STANDARD_INPUT, Source::slow(stdin))).into_iter().collect(),
            cursors: FxHashMap::default(),
            last: STANDARD_INPUT,
        }
    }

    pub fn add(&mut self, source: Source) -> i64 {
        self.last += 1;
        self.sources.insert(self.last, source);
        self.last
    }

    pub fn unlock_all(&mut self) {
        for cursor in self.cursors.values_mut() {
            cursor.is_locked = false;
        }
    }

    fn cursor(&self, stream: i64) -> Cursor {
        let unmoved = Cursor { source: stream, position: 0, is_locked: false };
        self.cursors.get(&stream).copied().unwrap_or(unmoved)
    }

    fn place(&mut self, stream: i64, cursor: Cursor) {
        self.cursors.insert(stream, cursor);
        if let Some(source) = self.sources.get_mut(&cursor.source) {
            source.forget_before(cursor.position);
        }
    }

    /// With a negative `position`, `stream` is a cursor, and else a source.
    pub fn call(
        &mut self,
        name: &str,
        stream: i64,
        position: i64,
        count: i64,
    ) -> Result<Reply, Refusal> {
        let at = match usize::try_from(position) {
            Ok(position) => Cursor { source: stream, position, is_locked: false },
            Err(_) => self.cursor(stream),
        };
        match name {
            "sourceOfInstream" => return Ok(Reply::Number(at.source)),
            _ if at.is_locked => return Err(error(libc::EAGAIN).into()),
            "getInstream" => {
                if let Some(source) = self.sources.get_mut(&at.source) {
                    source.keeps_all = true;
                }
                return Ok(Reply::Number(at.position as i64));
            }
            _ if at.source == STANDARD_INPUT && !self.has_standard_input => {
                return Err(Refusal::Withheld);
            }
            "lockInstream" => {
                self.cursors.insert(stream, Cursor { is_locked: true, ..at });
                return Ok(Reply::Number(at.position as i64));
            }
            "setInstream" => self.place(count, at),
            "closeIn" => self.close(at.source, (position < 0).then_some(stream)),
            _ => {
                let reply = self.read(name, at, count)?;
                if let (MOVING_CURSOR, Reply::Text(text)) = (position, &reply)
                    && !text.is_empty()
                {
                    self.place(stream, Cursor { position: at.position + text.len(), ..at });
                }
                return Ok(reply);
            }
        }
        Ok(DONE)
    }

    fn read(&mut self, name: &str, at: Cursor, count: i64) -> Result<Reply, Refusal> {
        let count = usize::try_from(count).unwrap_or(0);
        let extent = match name.strip_suffix("Evt").unwrap_or(name) {
            "input" | "canInput" => Extent::Any,
            "input1" | "inputN" => Extent::Count(count),
            "inputLine" => Extent::Line,
            "inputAll" => Extent::All,
            _ => return Err(Refusal::Misfit),
        };
        let source = self.sources.get_mut(&at.source);
        if name != "canInput" && !name.ends_with("Evt") {
            let text = source.map(|source| source.read(at.position, extent)).transpose()?;
            return Ok(Reply::Text(text.unwrap_or_default()));
        }
        let Some(source) = source else { return Ok(DONE) };
        source.prepare(at.position, extent)?;
        Ok(Reply::Number(source.known_from(at.position).len().min(count) as i64))
    }

    fn close(&mut self, number: i64, cursor: Option<i64>) {
        let Some(source) = self.sources.get_mut(&number) else { return };
        let end = Cursor { source: number, position: source.close(), is_locked: false };
        if source.keeps_all {
            self.cursors.extend(cursor.map(|cursor| (cursor, end)));
        } else {
            self.sources.remove(&number);
            self.cursors.remove(&number);
        }
    }
}
