//! Threads for engines.

/// Enough that the stack seldom has to grow.
const STACK: usize = 16 << 20;

/// Runs `work` on this many threads at once, each with its number, and waits for them all.
pub(crate) fn in_parallel(threads: usize, work: impl Fn(usize) + Sync) {
    in_parallel_after(threads, || (), work);
}

/// The same, but the calling thread does `first` before it joins in.
pub(super) fn in_parallel_after<T>(threads: usize, first: impl FnOnce() -> T, work: impl Fn(usize) + Sync) -> T {
    std::thread::scope(|scope| {
        let work = &work;
        for number in 1..threads {
            // If the system has no more threads to give, fewer do the work.
            std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, move || work(number)).ok();
        }
        let result = first();
        stacker::maybe_grow(STACK / 4, STACK, || work(0));
        result
    })
}
