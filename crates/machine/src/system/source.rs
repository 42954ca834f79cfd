//! Where the bytes of an input stream come from, and those that have come.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};

use super::errors::error;

/// As in SML/NJ, which shows in what one `input` gives.
const FILE_CHUNK: usize = 4096;
const PIPE_CHUNK: usize = 1 << 16;
/// One read takes no more, so that an endless device does not take all memory.
const LONGEST_READ: usize = 1 << 30;

/// How far a read goes, unless the stream ends before.
#[derive(Clone, Copy)]
pub enum Extent {
    /// Whatever has come, but something.
    Any,
    Count(usize),
    Line,
    All,
}

enum Reader {
    File(File),
    /// A pipe or a terminal, which nothing has asked yet.
    Slow(Box<dyn Read + Send>),
    Fed(Feeder),
    Closed,
}

pub struct Source {
    reader: Reader,
    /// The bytes that have come, from the position `start` on.
    bytes: Vec<u8>,
    start: usize,
    /// A functional stream may go back to any of them.
    pub keeps_all: bool,
    /// The end or the error that came last, until a read has told of it. More may come after it.
    end: Option<io::Result<()>>,
}

impl Source {
    fn new(reader: Reader) -> Source {
        Source { reader, bytes: Vec::new(), start: 0, keeps_all: false, end: None }
    }

    pub fn slow(reader: Box<dyn Read + Send>) -> Source {
        Source::new(Reader::Slow(reader))
    }

    pub fn open(path: &Path) -> io::Result<Source> {
        let file = File::open(path)?;
        let is_on_disk = file.metadata().is_ok_and(|about| about.is_file() || about.is_dir());
        Ok(if is_on_disk { Source::new(Reader::File(file)) } else { Source::slow(Box::new(file)) })
    }

    /// Gives the position of the end.
    pub fn close(&mut self) -> usize {
        (self.reader, self.end) = (Reader::Closed, None);
        self.start + self.bytes.len()
    }

    pub fn known_from(&self, position: usize) -> &[u8] {
        let skipped = position.checked_sub(self.start);
        skipped.and_then(|skipped| self.bytes.get(skipped..)).unwrap_or_default()
    }

    /// Fails with `EAGAIN` if `read` would. Else gives the length, unless the end comes first.
    pub fn prepare(&mut self, position: usize, extent: Extent) -> io::Result<Option<usize>> {
        let mut searched = 0;
        loop {
            let known = self.known_from(position);
            let length = match extent {
                Extent::Any => Some(known.len()).filter(|&length| length > 0),
                Extent::Count(count) => Some(count).filter(|&count| count <= known.len()),
                Extent::Line => {
                    memchr::memchr(b'\n', &known[searched..]).map(|newline| searched + newline + 1)
                }
                Extent::All => None,
            };
            searched = known.len();
            if length.is_some() || self.end.is_some() {
                return Ok(length);
            }
            match if searched > LONGEST_READ { Err(error(libc::ENOMEM)) } else { self.fetch() } {
                Ok(chunk) if chunk.is_empty() => self.end = Some(Ok(())),
                Ok(chunk) => self.bytes.extend(chunk),
                Err(failure) if failure.kind() == io::ErrorKind::WouldBlock => {
                    return Err(error(libc::EAGAIN));
                }
                Err(failure) => self.end = Some(Err(failure)),
            }
        }
    }

    pub fn read(&mut self, position: usize, extent: Extent) -> io::Result<Vec<u8>> {
        if let Some(length) = self.prepare(position, extent)? {
            return Ok(self.known_from(position)[..length].to_vec());
        }
        self.end.take().transpose()?;
        Ok(self.known_from(position).to_vec())
    }

    pub fn forget_before(&mut self, position: usize) {
        let passed = position.saturating_sub(self.start).min(self.bytes.len());
        // Waiting for half keeps the cost of moving the rest linear.
        if !self.keeps_all && passed > self.bytes.len() / 2 {
            self.bytes.drain(..passed);
            self.start += passed;
        }
    }

    fn fetch(&mut self) -> io::Result<Vec<u8>> {
        self.reader = match std::mem::replace(&mut self.reader, Reader::Closed) {
            Reader::Slow(reader) => Reader::Fed(Feeder::start(reader)?),
            other => other,
        };
        match &mut self.reader {
            Reader::File(file) => read_chunk(file, FILE_CHUNK),
            Reader::Fed(feeder) => feeder.fetch(),
            Reader::Slow(_) | Reader::Closed => Ok(Vec::new()),
        }
    }
}

fn read_chunk(reader: &mut dyn Read, size: usize) -> io::Result<Vec<u8>> {
    let mut chunk = vec![0; size];
    loop {
        match reader.read(&mut chunk) {
            Err(failure) if failure.kind() == io::ErrorKind::Interrupted => {}
            outcome => {
                chunk.truncate(outcome?);
                return Ok(chunk);
            }
        }
    }
}

/// A thread that reads one chunk for each request. Nothing joins it, so it cannot hold up a run.
struct Feeder {
    requests: Sender<()>,
    chunks: Receiver<io::Result<Vec<u8>>>,
    is_asked: bool,
}

impl Feeder {
    fn start(mut reader: Box<dyn Read + Send>) -> io::Result<Feeder> {
        let ((requests, asked), (deliveries, chunks)) = (mpsc::channel(), mpsc::channel());
        std::thread::Builder::new().spawn(move || {
            while asked.recv().is_ok()
                && deliveries.send(read_chunk(&mut reader, PIPE_CHUNK)).is_ok()
            {}
        })?;
        Ok(Feeder { requests, chunks, is_asked: false })
    }

    fn fetch(&mut self) -> io::Result<Vec<u8>> {
        if !self.is_asked {
            self.is_asked = self.requests.send(()).is_ok();
        }
        match self.chunks.try_recv() {
            Ok(chunk) => {
                self.is_asked = false;
                chunk
            }
            Err(TryRecvError::Empty) => Err(io::ErrorKind::WouldBlock.into()),
            Err(TryRecvError::Disconnected) => Err(error(libc::EIO)),
        }
    }
}
