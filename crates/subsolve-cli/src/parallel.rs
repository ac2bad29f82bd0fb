//! Work on many items at once, with results in the order of the items.

use std::collections::BTreeMap;
use std::sync::Mutex;

use rayon::iter::{ParallelBridge, ParallelIterator};

/// Does the work in a pool of which this thread is a member. By default it has a thread for each core.
pub fn in_pool<R: Send>(threads: Option<u16>, work: impl FnOnce() -> R + Send) -> R {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0).into()).use_current_thread();
    // A thread that the system refuses takes no work, and the others do its share.
    let pool = pool.spawn_handler(|thread| Ok(_ = std::thread::Builder::new().spawn(|| thread.run())));
    pool.build().expect("this is the only pool").install(work)
}

/// Works on the items in parallel, each with its index. They are begun in order, so results seldom wait for long.
pub fn each<T: Send>(items: impl Iterator<Item = T> + Send, work: impl Fn(usize, T) + Sync) {
    items.enumerate().par_bridge().for_each(|(index, item)| work(index, item));
}

/// Hands each result to `emit` as soon as all earlier ones have been handed over.
pub struct InOrder<R, E>(Mutex<Queue<R, E>>);

struct Queue<R, E> {
    /// The item, and the piece of it, whose turn it is.
    due: (usize, usize),
    /// Each with whether it is its item's last.
    waiting: BTreeMap<(usize, usize), (R, bool)>,
    emit: E,
}

impl<R, E: FnMut(R)> InOrder<R, E> {
    pub fn new(emit: E) -> InOrder<R, E> {
        InOrder(Mutex::new(Queue { due: (0, 0), waiting: BTreeMap::new(), emit }))
    }

    /// Takes the result of an item that has only one.
    pub fn put(&self, item: usize, result: R) {
        self.put_piece(item, 0, 1, result);
    }

    /// Takes one of an item's `pieces` results.
    pub fn put_piece(&self, item: usize, piece: usize, pieces: usize, result: R) {
        let queue = &mut *self.0.lock().expect("no worker panics");
        queue.waiting.insert((item, piece), (result, piece + 1 == pieces));
        while let Some((result, is_last)) = queue.waiting.remove(&queue.due) {
            queue.due = if is_last { (queue.due.0 + 1, 0) } else { (queue.due.0, queue.due.1 + 1) };
            (queue.emit)(result);
        }
    }
}
