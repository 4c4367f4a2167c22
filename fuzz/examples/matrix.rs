//! Any matrix file is refused or gives a Pfaffian, without a panic or a hang.
#![no_main]

use pfaff::{AnyMatrix, Budget, Options};

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let options = Options::new();
    let value = Budget::with_max_terms(2000).run(|| AnyMatrix::read("file", content, &options)?.pfaffian(&options));
    assert!(!value.map_or_else(|error| error.to_string(), |value| value.to_string()).is_empty());
});
