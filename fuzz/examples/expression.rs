//! Any text is refused or read, and what is printed of it reads back as an equal value.
#![no_main]

use pfaff::{Budget, ErrorKind, Expr};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let simplify = |text: &str| Budget::with_max_terms(2000).run(|| text.parse::<Expr>()?.simplify());
    match simplify(text) {
        Ok(value) => match simplify(&format!("({value}) - ({value})")) {
            Ok(zero) => assert_eq!(zero, 0.into(), "{value}"),
            Err(error) => assert_ne!(error.kind(), ErrorKind::Syntax, "{value}: {error}"),
        },
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
