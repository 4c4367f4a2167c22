//! The native half of the Python package. It converts and calls; it has no mathematics.

mod geometry;
mod identities;
mod matrices;
mod rings;
mod tree;
mod updater;
mod worker;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::geometry::{Curvature, Form, catalog_entries, catalog_file};
    #[pymodule_export]
    use crate::identities::{conjecture, guess, identity, identity_list, relations};
    #[pymodule_export]
    use crate::matrices::{exact_matrix, float_stack, integer_matrix, sparse_digits, sparse_floats, sparse_integers};
    #[pymodule_export]
    use crate::rings::in_own_ring;
    #[pymodule_export]
    use crate::tree::{can_call, canonical_name};
    #[pymodule_export]
    use crate::updater::{ComplexUpdater, RealUpdater};
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
