//! Standard output and error, Ctrl-C, and progress.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::engine::Monitor;
use crate::render::ESCAPE;
use crate::text::{self, Result};

/// Whether the command goes on for as long as it is read, and has no verdict to give.
static IS_ENDLESS: AtomicBool = AtomicBool::new(false);

/// Makes the process end, with status 0, when its reader goes away. Otherwise it goes on to the status that it earns.
pub(super) fn end_when_unread() {
    IS_ENDLESS.store(true, Ordering::Relaxed);
}

/// The text with each control character spelt out, as in a string, so that no name or message can steer the terminal.
fn harmless(text: String, has_colour: impl Fn() -> bool) -> String {
    let is_special = |c: char| c == ESCAPE || (c.is_control() && !matches!(c, '\n' | '\t'));
    if !text.contains(is_special) {
        return text;
    }
    let (mut shown, has_colour) = (String::with_capacity(text.len()), has_colour());
    for (at, character) in text.char_indices() {
        let sets_colour = || {
            let after = text[at + ESCAPE.len_utf8()..].strip_prefix('[');
            after.is_some_and(|after| {
                after.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').starts_with('m')
            })
        };
        match character {
            ESCAPE if has_colour && sets_colour() => shown.push('\x1b'),
            _ if is_special(character) => shown.push_str(&format!("\\u{:04X}", character as u32)),
            _ => shown.push(character),
        }
    }
    shown
}

/// Prints a result.
pub(super) fn say(text: impl Display) {
    match writeln!(std::io::stdout().lock(), "{}", harmless(text.to_string(), has_colour)) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            remark(format!("error: cannot write the output: {cause}"));
            std::process::exit(2);
        }
        Err(_) if IS_ENDLESS.load(Ordering::Relaxed) => std::process::exit(0),
        _ => {}
    }
}

/// Prints on standard error, where a failure has nowhere to be reported.
pub(super) fn remark(text: impl Display) {
    writeln!(std::io::stderr().lock(), "{}", harmless(text.to_string(), || false)).ok();
}

/// Saves a file, and tells where the one that it replaces has been kept.
pub(super) fn save(file: &Path, contents: &str) -> Result<()> {
    if let Some(copy) = text::save(file, contents)? {
        remark(format!("the earlier {} is kept as {}", file.display(), copy.display()));
    }
    Ok(())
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
                let rules = monitor.rules.load(Ordering::Relaxed);
                let unfired = monitor.unfired.lock().map_or(rules, |unfired| unfired.len() as u64);
                let reach = if rules > 0 {
                    format!(", {} of {rules} rules reached", rules.saturating_sub(unfired))
                } else {
                    String::new()
                };
                bar.set_message(format!(
                    "{}, {} {}{reach}",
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
