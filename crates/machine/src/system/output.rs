//! Output streams on files, buffered as SML/NJ buffers them.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64};
use std::sync::{Arc, Mutex};

use super::errors::error;
use super::{DONE, Refusal, Reply};
use crate::lock::lock;

const BUFFER_SIZE: usize = 4096;
/// The numbers below are those of the standard streams.
const FIRST_FILE: i64 = 3;

#[derive(Clone, Copy)]
enum Buffering {
    None,
    Line,
    Block,
}

struct Sink {
    file: BufWriter<File>,
    buffering: Buffering,
}

#[derive(Default)]
pub struct Outputs {
    /// Each has a lock of its own, since a write to a pipe may wait.
    open: Mutex<BTreeMap<i64, Arc<Mutex<Sink>>>>,
    opened: AtomicI64,
    is_closed: [AtomicBool; FIRST_FILE as usize],
}

impl Outputs {
    pub fn open(&self, path: &Path, appends: bool) -> io::Result<i64> {
        let file = File::options()
            .write(true)
            .create(true)
            .append(appends)
            .truncate(!appends)
            .open(path)?;
        let buffering = match (appends, file.is_terminal()) {
            (true, _) => Buffering::None,
            (false, true) => Buffering::Line,
            (false, false) => Buffering::Block,
        };
        let sink = Sink { file: BufWriter::with_capacity(BUFFER_SIZE, file), buffering };
        let number = FIRST_FILE + self.opened.fetch_add(1, Relaxed);
        lock(&self.open).insert(number, Arc::new(Mutex::new(sink)));
        Ok(number)
    }

    pub fn has_closed(&self, stream: i64) -> bool {
        self.is_closed.get(stream as usize).is_some_and(|is_closed| is_closed.load(Relaxed))
    }

    pub fn flush_all(&self) {
        let sinks: Vec<Arc<Mutex<Sink>>> = lock(&self.open).values().cloned().collect();
        for sink in sinks {
            // As in SML/NJ, only a program that flushes or closes a stream learns of a failure.
            let _ = lock(&sink).file.flush();
        }
    }

    pub fn call(&self, name: &str, stream: i64, bytes: &[u8]) -> Result<Reply, Refusal> {
        let Some(sink) = lock(&self.open).get(&stream).cloned() else {
            if name != "closeOut" {
                return Err(error(libc::EBADF).into());
            }
            if let Some(is_closed) = self.is_closed.get(stream as usize) {
                is_closed.store(true, Relaxed);
            }
            return Ok(DONE);
        };
        let mut sink = lock(&sink);
        match name {
            "output" | "output1" | "outputSubstr" => sink.write(bytes)?,
            "flushOut" => sink.file.flush()?,
            "closeOut" => {
                sink.file.flush()?;
                lock(&self.open).remove(&stream);
            }
            "NO_BUF" => sink.buffering = Buffering::None,
            "LINE_BUF" => sink.buffering = Buffering::Line,
            "BLOCK_BUF" => sink.buffering = Buffering::Block,
            _ => return Err(Refusal::Misfit),
        }
        Ok(DONE)
    }
}

impl Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes)?;
        match self.buffering {
            Buffering::None => self.file.flush(),
            Buffering::Line if bytes.contains(&b'\n') => self.file.flush(),
            Buffering::Line | Buffering::Block => Ok(()),
        }
    }
}
