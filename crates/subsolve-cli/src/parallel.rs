//! Work on many items at once, with results in the order of the items.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

/// Other threads join in only after this long. On less work than that, they cost more than they save.
const TIME_ALONE: Duration = Duration::from_millis(20);
/// They join in after this long already, if by then only a small share of the items has been begun.
const FIRST_LOOK: Duration = Duration::from_millis(2);
const SMALL_SHARE: usize = 32;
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
    let output = Mutex::new(Output { emitted: 0, waiting: BTreeMap::new(), emit: Some(emit) });
    let worker = || {
        loop {
            let index = next_item.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(index) else { return };
            hand_in(&output, index, work(item));
        }
    };
    if items.len() <= 1 || IS_HELP_TAKEN.load(Ordering::Relaxed) {
        return worker();
    }
    let (working, finished) = channel::<()>();
    let is_far_from_done = || next_item.load(Ordering::Relaxed) * SMALL_SHARE <= items.len();
    let call_for_help = move || {
        let outlasts = |wait| finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
        let needs_help = if HAS_HELP.load(Ordering::Relaxed) {
            outlasts(Duration::ZERO)
        } else {
            outlasts(FIRST_LOOK) && (is_far_from_done() || outlasts(TIME_ALONE - FIRST_LOOK))
        };
        if needs_help && !IS_HELP_TAKEN.swap(true, Ordering::Relaxed) {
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

struct Output<R, E> {
    emitted: usize,
    waiting: BTreeMap<usize, R>,
    /// The worker that is emitting has taken it. The others leave their results and go on.
    emit: Option<E>,
}

fn hand_in<R>(output: &Mutex<Output<R, impl FnMut(R)>>, index: usize, result: R) {
    let lock = || output.lock().expect("no worker panics");
    let mut shared = lock();
    shared.waiting.insert(index, result);
    let Some(mut emit) = shared.emit.take() else { return };
    loop {
        let next = shared.emitted;
        let Some(due) = shared.waiting.remove(&next) else { break };
        shared.emitted += 1;
        drop(shared);
        emit(due);
        shared = lock();
    }
    shared.emit = Some(emit);
}
