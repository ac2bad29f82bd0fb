//! Runs that end early: they say so, and what they have printed stays.

use std::io::Write;
use std::sync::Arc;

use crate::console::Outcome;

/// As much as a main thread usually may have.
const STACK_BYTES: usize = 8 << 20;

/// Does the work so that running out of memory, or Ctrl-C, ends the process with a message.
pub fn guarded<R>(work: impl FnOnce() -> R) -> R {
    let unknown = Outcome::Unknown.exit_code().into();
    // Rust names an allocation that the system refuses, and then aborts. That is a run without a verdict, not a crash.
    _ = signal_hook::flag::register_conditional_shutdown(signal_hook::consts::SIGABRT, unknown, Arc::new(true.into()));
    let report_bug = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        // Stacks do not come from the allocator. `stacker` and the standard library panic if they cannot have one.
        let file = panic.location().map_or("", |place| place.file());
        if file.contains("stacker-") || file.ends_with("stack_overflow.rs") {
            _ = std::io::stderr().write_all(b"memory allocation of a stack failed\n");
            signal_hook::low_level::exit(unknown);
        }
        report_bug(panic);
    }));
    #[cfg(unix)]
    let _ = report_interrupt();
    // The main thread's own stack grows on demand, and under a cap on memory that ends in a segmentation fault.
    stacker::grow(STACK_BYTES, work)
}

#[cfg(unix)]
fn report_interrupt() -> std::io::Result<()> {
    let (sender, receiver) = std::sync::mpsc::channel::<signal_hook::iterator::Signals>();
    std::thread::Builder::new().stack_size(64 << 10).spawn(move || {
        let signal = receiver.recv().ok()?.forever().next()?;
        _ = std::io::stderr().write_all(b"\ninterrupted: what has no answer above is unknown\n");
        // A shell stops its script only if the signal is what ended the process.
        signal_hook::low_level::emulate_default_handler(signal).ok()
    })?;
    // The signal is caught from here on, and only if there is a thread to act on it.
    _ = sender.send(signal_hook::iterator::Signals::new([signal_hook::consts::SIGINT])?);
    Ok(())
}
