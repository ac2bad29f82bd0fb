//! Work on many items at once, with results in the order of the items.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

/// Other threads join in only after this long. On less work than that, they cost more than they save.
const TIME_ALONE: Duration = Duration::from_millis(20);
/// Once they have, the run is known to be long, and its later steps do not wait again.
static HAS_HELP: AtomicBool = AtomicBool::new(false);
/// They help one stream at a time. A stream within that one would wait for them until the outer one has ended.
static IS_HELP_TAKEN: AtomicBool = AtomicBool::new(false);

/// The result for each item.
pub fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let mut results = Vec::with_capacity(items.len());
    stream(items, work, |result| results.push(result));
    results
}

/// Works on the items in parallel, and hands each result to `emit` as soon as all earlier ones have been handed over.
pub fn stream<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync, emit: impl FnMut(R) + Send) {
    let next_item = AtomicUsize::new(0);
    let output = Mutex::new((0, BTreeMap::new(), emit));
    let worker = || {
        loop {
            let index = next_item.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(index) else { return };
            let result = work(item);
            let (emitted, waiting, emit) = &mut *output.lock().expect("no worker panics");
            if index != *emitted {
                waiting.insert(index, result);
                continue;
            }
            let mut due = Some(result);
            while let Some(result) = due {
                emit(result);
                *emitted += 1;
                due = waiting.remove(emitted);
            }
        }
    };
    if items.len() <= 1 || IS_HELP_TAKEN.load(Ordering::Relaxed) {
        return worker();
    }
    let (working, finished) = channel::<()>();
    let call_for_help = move || {
        let wait = if HAS_HELP.load(Ordering::Relaxed) { Duration::ZERO } else { TIME_ALONE };
        let is_unfinished = finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
        if is_unfinished && !IS_HELP_TAKEN.swap(true, Ordering::Relaxed) {
            HAS_HELP.store(true, Ordering::Relaxed);
            rayon::in_place_scope(|pool| (1..rayon::current_num_threads()).for_each(|_| pool.spawn(|_| worker())));
            IS_HELP_TAKEN.store(false, Ordering::Relaxed);
        }
    };
    std::thread::scope(|scope| {
        // If the system has no thread to spare, this one does all the work.
        _ = std::thread::Builder::new().spawn_scoped(scope, call_for_help);
        worker();
        drop(working);
    });
}
