//! Running a recording copy under `sml`.

use std::cmp::Reverse;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use cmltopo_copy::{Written, quoted};
use cmltopo_source::Lowered;

use crate::TRACE_FILE;

/// How long the compiler may be silent, besides the program's own time, before CML has started.
const PATIENCE: Duration = Duration::from_secs(30);
/// How long a program has to say where its threads wait.
const GRACE: Duration = Duration::from_secs(3);
const POLL: Duration = Duration::from_millis(10);
const MOST_LINES_SHOWN: usize = 60;
const NOT_FOUND: i32 = 127;

/// The shell becomes `sml`, and leaves a watcher in their process group. A line on the pipe asks
/// `sml` to stop. The pipe closes however we end, and then the watcher kills the group.
const SUPERVISOR: &str = "
    command -v sml >/dev/null || exit 127
    exec 3<&0 </dev/null
    (while read -r line <&3; do kill -s TERM $$; done; kill -s KILL 0) >/dev/null 2>&1 &
    exec sml start.sml 3<&-";

#[derive(Debug, thiserror::Error)]
pub enum RunError {
    #[error("cannot find `sml`; install SML/NJ with its CML library, and put it on the PATH")]
    Missing,
    #[error("cannot run `sml`: {0}")]
    System(#[from] io::Error),
    #[error("SML/NJ cannot compile the program:\n{0}")]
    Compile(String),
    #[error("the program failed before it started CML:\n{0}")]
    Raised(String),
    #[error("`sml` ended with {0}{1}")]
    Crashed(ExitStatus, String),
    #[error("the program had not started CML when its time was up")]
    Stalled,
}

/// A run of a program that compiled.
pub struct Run {
    pub trace: Vec<u8>,
    /// What the compiler said of an exception that left the top level after CML had started.
    pub uncaught: Option<String>,
}

/// Runs the copy for at most `time` from when it starts CML. Our files go into `scratch`, the
/// program works in our own folder, and all that it prints goes to our standard error.
pub fn run(
    lowered: &Lowered,
    copy: &Written,
    scratch: &Path,
    arguments: &[&[u8]],
    time: Duration,
) -> Result<Run, RunError> {
    let (trace, log) = (copy.loader.with_file_name(TRACE_FILE), scratch.join("messages"));
    write_scripts(&copy.loader, scratch, arguments)?;
    let mut sml = Supervised::start(scratch, &log)?;
    let ended = sml.wait_for_end(&trace, &log, time)?;
    if ended.is_none() {
        sml.stop()?;
    }
    drop(sml);

    let messages =
        in_users_terms(&String::from_utf8_lossy(&fs::read(&log)?), lowered, copy, scratch);
    let has_started = has_started(&trace);
    if let Some(errors) = excerpt(&messages, |line| is_error(line) && !is_exception(line)) {
        return Err(RunError::Compile(errors));
    }
    let uncaught = excerpt(&messages, is_exception);
    match (ended, uncaught) {
        (None, _) if !has_started => Err(RunError::Stalled),
        (Some(_), Some(text)) if !has_started => Err(RunError::Raised(text)),
        (Some(status), _) if status.code() == Some(NOT_FOUND) && messages.is_empty() => {
            Err(RunError::Missing)
        }
        (Some(status), _) if status.code().is_none() || !trace.exists() => {
            let said = excerpt(&messages, |_| true).map(|text| format!(":\n{text}"));
            Err(RunError::Crashed(status, said.unwrap_or_default()))
        }
        (_, uncaught) => Ok(Run { trace: fs::read(&trace)?, uncaught }),
    }
}

fn has_started(trace: &Path) -> bool {
    let bytes = fs::read(trace).unwrap_or_default();
    bytes.split(|&byte| byte == b'\n').any(|line| line == b"start")
}

fn write_scripts(loader: &Path, scratch: &Path, arguments: &[&[u8]]) -> io::Result<()> {
    let literal = |path: &Path| quoted(path.as_os_str().as_encoded_bytes());
    let driver = scratch.join("drive.sml");
    let words: Vec<String> =
        [literal(&driver)].into_iter().chain(arguments.iter().map(|word| quoted(word))).collect();
    let start = include_str!("../sml/start.sml");
    let (folder, words) = (literal(&std::env::current_dir()?), words.join(", "));
    fs::write(
        scratch.join("start.sml"),
        format!("{start}\nval () = restart ({folder}, [{words}]);\n"),
    )?;
    fs::write(driver, format!("{}  {};\n", include_str!("../sml/drive.sml"), literal(loader)))
}

/// An `sml` that is killed when this is dropped, with all that it has started.
struct Supervised {
    child: Child,
    pipe: Option<ChildStdin>,
}

impl Supervised {
    fn start(scratch: &Path, log: &Path) -> io::Result<Supervised> {
        let mut command = Command::new("/bin/sh");
        command.args(["-c", SUPERVISOR]).current_dir(scratch);
        command.env_remove("CMLTOPO_TRACE").env("CMLTOPO_MESSAGES", log);
        command.stdin(Stdio::piped()).stdout(File::options().append(true).create(true).open(log)?);
        let mut child = in_own_group(&mut command)?.spawn()?;
        Ok(Supervised { pipe: child.stdin.take(), child })
    }

    /// `None` if the time is up.
    fn wait_for_end(
        &mut self,
        trace: &Path,
        log: &Path,
        time: Duration,
    ) -> io::Result<Option<ExitStatus>> {
        let (mut said, mut said_at) = (0, Instant::now());
        while !has_started(trace) {
            let length = log.metadata()?.len();
            if length > said {
                (said, said_at) = (length, Instant::now());
            }
            let ended = self.wait_for(POLL)?;
            if ended.is_some() || said_at.elapsed() > time.saturating_add(PATIENCE) {
                return Ok(ended);
            }
        }
        self.wait_for(time)
    }

    fn wait_for(&mut self, time: Duration) -> io::Result<Option<ExitStatus>> {
        let start = Instant::now();
        loop {
            let ended = self.child.try_wait()?;
            if ended.is_some() || start.elapsed() >= time {
                return Ok(ended);
            }
            std::thread::sleep(POLL);
        }
    }

    fn stop(&mut self) -> io::Result<()> {
        if self.pipe.as_mut().is_some_and(|pipe| pipe.write_all(b"\n").is_ok()) {
            self.wait_for(GRACE)?;
        }
        Ok(())
    }
}

impl Drop for Supervised {
    fn drop(&mut self) {
        self.pipe = None;
        // It may have ended already.
        drop(self.child.kill());
        drop(self.child.wait());
    }
}

#[cfg(unix)]
fn in_own_group(command: &mut Command) -> io::Result<&mut Command> {
    Ok(std::os::unix::process::CommandExt::process_group(command, 0))
}

#[cfg(not(unix))]
fn in_own_group(_: &mut Command) -> io::Result<&mut Command> {
    Err(io::Error::new(io::ErrorKind::Unsupported, "recording needs a Unix"))
}

/// With the user's paths for those of the copy, which lies in `scratch`.
fn in_users_terms(messages: &str, lowered: &Lowered, copy: &Written, scratch: &Path) -> String {
    let name = scratch.file_name().unwrap_or_default().to_string_lossy();
    let parent = scratch.with_file_name("").display().to_string();
    let mut files: Vec<(String, &str)> = Vec::new();
    for (file, path) in &copy.files {
        let path = path.to_string_lossy();
        let tail = path.rsplit(&*name).next().unwrap_or_default();
        files.push((tail.to_owned(), &lowered.files[file.0 as usize].path));
    }
    // One path may begin another.
    files.sort_by_key(|(tail, _)| Reverse(tail.len()));

    let mut pieces = messages.split(&*name);
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        // The compiler writes a whole path, or the way from the working folder.
        let starts = [0].into_iter().chain(parent.match_indices('/').map(|(slash, _)| slash + 1));
        let before = starts.filter_map(|start| text.strip_suffix(&parent[start..])).next();
        text.truncate(before.unwrap_or(&text).trim_end_matches("../").len());
        match files.iter().find(|(tail, _)| piece.starts_with(tail)) {
            Some((tail, path)) => text.extend([path, &piece[tail.len()..]]),
            None => text.push_str(piece.trim_start_matches('/')),
        }
    }
    text
}

/// As in `a.sml:3.1-3.9 Error: ...`. A string that is printed may have that word too.
fn is_error(line: &str) -> bool {
    let is_place = |text: &str| text.ends_with(|c: char| c.is_ascii_digit()) && !text.contains('"');
    line.starts_with("Error: ") || line.split_once(" Error: ").is_some_and(|(at, _)| is_place(at))
}

fn is_exception(line: &str) -> bool {
    line.starts_with("uncaught exception") || line.contains("Error: link-time exception")
}

/// From the first line that `begins` it, without the compiler's progress and its own backtrace.
fn excerpt(messages: &str, begins: impl Fn(&str) -> bool) -> Option<String> {
    let is_noise = |line: &&str| {
        line.trim().is_empty()
            || line.starts_with('[')
            || line.contains("../compiler/")
            || line.contains("../cm/")
            || ["uncaught exception Error", "uncaught exception Link"].contains(line)
    };
    let lines = messages.lines().skip_while(|line| !begins(line)).filter(|line| !is_noise(line));
    let lines: Vec<&str> = lines.take(MOST_LINES_SHOWN).collect();
    (!lines.is_empty()).then(|| lines.join("\n"))
}
