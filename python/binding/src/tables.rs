//! Tables and matrices on their way in and out. Numbers travel as buffers, and so are never Python objects.

use std::path::PathBuf;

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict, PyList};
use scedlab::{Column, Input, Matrix};

/// A path, or a list of tables. A table is its name and its columns, and a column is its header and its cells.
pub struct GivenInput(pub Input);

#[derive(FromPyObject)]
enum GivenCells {
    Numbers(PyBuffer<f64>),
    Texts(Vec<Option<String>>),
}

impl FromPyObject<'_, '_> for GivenInput {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if !given.is_instance_of::<PyList>() {
            return Ok(Self(Input::Path(given.extract::<PathBuf>()?)));
        }
        let column = |(header, cells): (String, GivenCells)| match cells {
            GivenCells::Numbers(numbers) => Ok((header, Column::Numbers(numbers.to_vec(given.py())?))),
            GivenCells::Texts(texts) => Ok((header, Column::Texts(texts))),
        };
        let table = |(name, columns): (String, Vec<_>)| {
            Ok(scedlab::Table::new(name, columns.into_iter().map(column).collect::<PyResult<_>>()?))
        };
        Ok(Self(Input::Tables(given.extract::<Vec<_>>()?.into_iter().map(table).collect::<PyResult<_>>()?)))
    }
}

fn buffer<'py, T: Copy>(python: Python<'py>, cells: &[T], bytes: fn(T) -> [u8; 8]) -> PyResult<Bound<'py, PyAny>> {
    let fill = |buffer: &mut [u8]| {
        buffer.as_chunks_mut().0.iter_mut().zip(cells).for_each(|(place, &cell)| *place = bytes(cell));
        Ok(())
    };
    PyByteArray::new_with(python, 8 * cells.len(), fill).map(Bound::into_any)
}

/// It becomes a list of columns, each as its header, the name of its type in pandas, and its cells.
pub struct Table(pub scedlab::Table);

impl<'py> IntoPyObject<'py> for Table {
    type Target = PyList;
    type Output = Bound<'py, PyList>;
    type Error = PyErr;

    fn into_pyobject(self, python: Python<'py>) -> PyResult<Self::Output> {
        let column = |(header, column)| {
            let (kind, cells) = match column {
                Column::Numbers(cells) => ("float64", buffer(python, &cells, f64::to_ne_bytes)?),
                Column::Integers(cells) if cells.iter().all(Option::is_some) => {
                    ("int64", buffer(python, &cells, |cell| cell.unwrap_or_default().to_ne_bytes())?)
                }
                Column::Integers(cells) => ("Int64", cells.into_pyobject(python)?),
                Column::Flags(cells) => ("boolean", cells.into_pyobject(python)?),
                Column::Texts(cells) => ("string", cells.into_pyobject(python)?),
            };
            Ok((header, kind, cells))
        };
        PyList::new(python, self.0.columns.into_iter().map(column).collect::<PyResult<Vec<_>>>()?)
    }
}

/// They become a dict from each name to a shape and a buffer.
pub struct Matrices(pub Vec<Matrix>);

impl<'py> IntoPyObject<'py> for Matrices {
    type Target = PyDict;
    type Output = Bound<'py, PyDict>;
    type Error = PyErr;

    fn into_pyobject(self, python: Python<'py>) -> PyResult<Self::Output> {
        let all = PyDict::new(python);
        for matrix in self.0 {
            all.set_item(matrix.name, (matrix.shape, buffer(python, &matrix.values, f64::to_ne_bytes)?))?;
        }
        Ok(all)
    }
}
