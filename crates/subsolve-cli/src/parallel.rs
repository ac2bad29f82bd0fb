//! Work on many items at once, with results in the order of the items.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

/// Maps the items in parallel. A single item starts no threads, which a tiny problem would notice.
pub fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync + Send) -> Vec<R> {
    if items.len() > 1 { items.par_iter().map(work).collect() } else { items.iter().map(work).collect() }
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
            waiting.insert(index, result);
            while let Some(result) = waiting.remove(emitted) {
                emit(result);
                *emitted += 1;
            }
        }
    };
    if items.len() > 1 { _ = rayon::broadcast(|_| worker()) } else { worker() }
}
