//! `--watch`: running a command again whenever a file that it read is saved.

use std::sync::atomic::Ordering;
use std::time::Duration;

use super::terminal::{monitor, remark};
use crate::text::Seen;

/// Files are polled by name, which follows an editor that saves by renaming, and works on any file system.
const INTERVAL: Duration = Duration::from_millis(150);

/// Waits for one of the files to change. It gives up at Ctrl-C.
pub(super) fn next_change(files: &[Seen]) -> Option<&Seen> {
    let is_interrupted = || monitor().interrupted.load(Ordering::Relaxed);
    if !is_interrupted() {
        remark("\nwatching for changes; Ctrl-C stops");
    }
    while !is_interrupted() {
        let changed = files.iter().find(|file| file.has_changed());
        // Waiting once more lets an editor finish writing.
        std::thread::sleep(INTERVAL);
        if changed.is_some() {
            return changed;
        }
    }
    None
}
