//! Threads for engines.

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Enough that the stack seldom has to grow.
const STACK: usize = 16 << 20;

/// Threads of its own, or none where one job is asked for or the system has no threads to give.
pub(crate) struct Pool(Option<ThreadPool>);

impl Pool {
    pub fn new(jobs: usize) -> Pool {
        let mut sizes = std::iter::successors(Some(jobs), |size| Some(size / 2)).take_while(|&size| size > 1);
        Pool(sizes.find_map(|size| ThreadPoolBuilder::new().num_threads(size).stack_size(STACK).build().ok()))
    }

    /// Runs `work` once on each thread.
    pub fn on_each_thread(&self, work: impl Fn() + Sync) {
        match &self.0 {
            Some(pool) => drop(pool.broadcast(|_| work())),
            None => stacker::maybe_grow(STACK / 4, STACK, work),
        }
    }

    /// The results are in the order of the items.
    pub fn map<T: Sync, R: Send>(&self, items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
        match &self.0 {
            Some(pool) => pool.install(|| items.par_iter().with_max_len(1).map(&work).collect()),
            None => stacker::maybe_grow(STACK / 4, STACK, || items.iter().map(work).collect()),
        }
    }

    /// Works on each item while the calling thread does something else.
    pub fn beside<T: Send, R>(&self, own: impl FnOnce() -> R, items: &mut [T], work: impl Fn(&mut T) + Sync) -> R {
        let Some(pool) = &self.0 else {
            let result = own();
            items.iter_mut().for_each(work);
            return result;
        };
        pool.in_place_scope(|scope| {
            scope.spawn(|_| items.par_iter_mut().with_max_len(1).for_each(&work));
            own()
        })
    }
}
