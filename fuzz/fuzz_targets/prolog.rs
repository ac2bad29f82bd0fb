//! Any bytes as Prolog: every report points into its file and can be drawn, and only the clock gives `unknown`.
#![no_main]

use std::time::Duration;

use subsolve::Unknown;
use subsolve_prolog::{Options, check};
use subsolve_source::Source;

libfuzzer_sys::fuzz_target!(
    // The fuzzer's counters are meant for one thread.
    init: rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap(),
    |bytes: &[u8]| {
        let mut options = Options::default();
        options.strict = bytes.len().is_multiple_of(2);
        options.timeout = Some(Duration::from_secs(1));
        for file in check(&[Source::decode("nowhere/fuzz.pl", bytes.to_vec())], &options) {
            assert!(matches!(file.unknown, None | Some(Unknown::Cancelled)), "{:?}", file.unknown);
            for diagnostic in file.reports.iter().map(|report| &report.diagnostic) {
                assert!(diagnostic.labels.iter().all(|label| label.source.text().get(label.span.range()).is_some()));
                assert!(!diagnostic.render(false).is_empty());
            }
            serde_json::from_str::<serde_json::Value>(&file.to_json(Unknown::to_string)).unwrap();
        }
    }
);
