//! Showing that a long job goes on, and how long its stages took.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// It draws nothing unless standard error is a terminal, and leaves nothing behind.
pub fn spinner(template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    ProgressBar::new_spinner().with_style(style).with_finish(ProgressFinish::AndClear)
}

pub struct Stages {
    spinner: ProgressBar,
    starts: Vec<(&'static str, Instant)>,
}

impl Stages {
    pub fn new() -> Stages {
        let spinner = spinner("{spinner} {msg}");
        if !spinner.is_hidden() {
            spinner.enable_steady_tick(Duration::from_millis(150));
        }
        Stages { spinner, starts: Vec::new() }
    }

    pub fn begin(&mut self, stage: &'static str) {
        self.spinner.set_message(stage);
        self.starts.push((stage, Instant::now()));
    }

    pub fn begin_writing(&mut self) {
        self.begin("write");
        self.spinner.finish_and_clear();
    }

    pub fn write_timings(&self, out: &mut dyn Write) -> io::Result<()> {
        let now = Instant::now();
        let ends = self.starts.iter().skip(1).map(|&(_, start)| start).chain([now]);
        let stages =
            self.starts.iter().zip(ends).map(|(&(stage, start), end)| (stage, end - start));
        let total = self.starts.first().map(|&(_, start)| ("total", now - start));
        for (stage, time) in stages.chain(total) {
            writeln!(out, "{stage:<16}{:>9.1} ms", time.as_secs_f64() * 1e3)?;
        }
        Ok(())
    }
}
