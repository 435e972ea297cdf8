//! Standard output and error, Ctrl-C, and progress.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::engine::Monitor;
use crate::text::{Result, save};

/// Prints a result. A reader that has gone away wants no more, so that ends the process quietly.
pub(super) fn say(text: impl Display) {
    if let Err(cause) = writeln!(std::io::stdout().lock(), "{text}") {
        if cause.kind() == std::io::ErrorKind::BrokenPipe {
            std::process::exit(0);
        }
        remark(format!("error: cannot write the output: {cause}"));
        std::process::exit(2);
    }
}

/// Prints on standard error, where a failure has nowhere to be reported.
pub(super) fn remark(text: impl Display) {
    writeln!(std::io::stderr().lock(), "{text}").ok();
}

/// Saves a document, or prints it if there is no file or the file is `-`.
pub(super) fn deliver(file: Option<&Path>, document: &str) -> Result<()> {
    match file.filter(|file| *file != Path::new("-")) {
        Some(file) => return save(file, document),
        None => say(document.trim_end()),
    }
    Ok(())
}

pub(super) fn has_colour() -> bool {
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    std::io::stdout().is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
}

pub(super) fn width() -> usize {
    let stated = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    terminal_size::terminal_size_of(std::io::stdout()).map(|size| usize::from(size.0.0)).or(stated).unwrap_or(100)
}

/// The monitor that Ctrl-C interrupts. A second Ctrl-C ends the process.
pub(super) fn monitor() -> Arc<Monitor> {
    static MONITOR: LazyLock<Arc<Monitor>> = LazyLock::new(|| {
        let interrupt = || {
            if MONITOR.interrupted.swap(true, Ordering::Relaxed) {
                std::process::exit(130);
            }
        };
        // Without a handler, Ctrl-C still ends the process.
        ctrlc::set_handler(interrupt).ok();
        Arc::default()
    });
    MONITOR.clone()
}

/// Runs `work`, showing on a terminal the monitor's two counts under these names: a bar, if the first has a total.
pub(super) fn with_progress<T>(names: [&'static str; 2], total: Option<u64>, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    let (done, waiting) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let (bar, monitor) = (total.map_or_else(ProgressBar::new_spinner, ProgressBar::new), monitor());
            let template = if total.is_some() {
                "{bar:30} {human_pos}/{human_len} {msg} {elapsed}"
            } else {
                "{spinner} {human_pos} {msg} {elapsed}"
            };
            bar.set_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()));
            while waiting.recv_timeout(Duration::from_millis(250)) == Err(RecvTimeoutError::Timeout) {
                bar.set_position(monitor.states.load(Ordering::Relaxed));
                bar.set_message(format!(
                    "{}, {} {}",
                    names[0],
                    indicatif::HumanCount(monitor.steps.load(Ordering::Relaxed)),
                    names[1]
                ));
            }
            bar.finish_and_clear();
        });
        let result = work();
        drop(done);
        result
    })
}
