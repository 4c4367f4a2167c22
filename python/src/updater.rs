//! The updater, for real and for complex floats.

use numpy::{PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pfaff::{Complex64, PfaffianUpdater, SkewMatrix};
use pyo3::prelude::*;

use crate::matrices::square;
use crate::worker;

macro_rules! updater {
    ($name:ident, $number:ty) => {
        #[pyclass]
        pub(crate) struct $name(PfaffianUpdater<$number>);

        #[pymethods]
        impl $name {
            #[new]
            fn new(a: PyReadonlyArray2<'_, $number>, tolerance: f64) -> PyResult<Self> {
                let (n, entries) = (a.shape()[0], a.as_slice()?);
                let job = || PfaffianUpdater::new(SkewMatrix::from_floats_within(square(entries, n)?, tolerance)?);
                worker::run_borrowing(a.py(), worker::is_brief(1, n), job).map(Self)
            }

            /// It is `None` unless the change is a list and an array that need no conversion.
            fn change(
                &mut self,
                rows: &Bound<PyAny>,
                values: &Bound<PyAny>,
                is_made: bool,
            ) -> PyResult<Option<$number>> {
                let (py, n) = (rows.py(), self.0.matrix().rows());
                let (Ok(rows), Ok(values)) =
                    (rows.extract::<Vec<usize>>(), values.extract::<PyReadonlyArray2<$number>>())
                else {
                    return Ok(None);
                };
                match values.as_slice().ok().filter(|_| values.is_c_contiguous() && values.shape() == [rows.len(), n]) {
                    None => Ok(None),
                    Some(entries) if is_made => {
                        worker::run_whole(py, n.max(2 * rows.len()), || self.0.accept(&rows, entries)).map(Some)
                    }
                    Some(entries) if rows.len() > 1 => {
                        worker::run_whole(py, 2 * rows.len(), || self.0.ratio(&rows, entries)).map(Some)
                    }
                    Some(entries) => {
                        self.0.ratio(&rows, entries).map(Some).map_err(|error| worker::exception(py, &error))
                    }
                }
            }

            fn refresh(&mut self, py: Python<'_>) -> PyResult<()> {
                worker::run_whole(py, self.0.matrix().rows(), || self.0.refresh())
            }

            fn matrix<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<$number>> {
                PyArray1::from_vec(py, self.0.matrix().clone().into_row_major())
            }

            fn inverse<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray1<$number>>> {
                let inverse = worker::run_whole(py, self.0.matrix().rows(), || Ok(self.0.inverse()))?;
                Ok(PyArray1::from_vec(py, inverse.into_row_major()))
            }

            fn slogpf(&self) -> ($number, f64) {
                (self.0.pfaffian().phase(), self.0.pfaffian().log_abs())
            }
        }
    };
}

updater!(RealUpdater, f64);
updater!(ComplexUpdater, Complex64);
