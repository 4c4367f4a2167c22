//! Any geometry file is refused or gives an Euler form, without a panic or a hang.
#![no_main]

use pfaff::{Budget, GeometryBuilder};

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let form = Budget::with_max_terms(2000).run(|| GeometryBuilder::read("file", content)?.build()?.euler_form());
    assert!(!form.map_or_else(|error| error.to_string(), |form| form.to_string()).is_empty());
});
