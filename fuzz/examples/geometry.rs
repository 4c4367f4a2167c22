//! Any geometry file is refused or gives its curvature, its Euler form and its Chern form, without a panic or a hang.
#![no_main]

use pfaff::{Budget, Class, GeometryBuilder, Quantity, Result};

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let forms = Budget::with_max_terms(2000).run(|| {
        let geometry = GeometryBuilder::read("file", content)?.build()?;
        let ricci = geometry.curvature().and_then(|curvature| curvature.components(&Quantity::Ricci.into()));
        Result::Ok(
            [geometry.euler_form(), geometry.class(Class::Chern)].map(|form| form.map(|form| (form, ricci.is_ok()))),
        )
    });
    for form in forms.unwrap_or_else(|error| [Err(error.clone()), Err(error)]) {
        assert!(!form.map_or_else(|error| error.to_string(), |form| form.0.to_string()).is_empty());
    }
});
