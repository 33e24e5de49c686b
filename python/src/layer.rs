//! The one function of arrays that the layers for NumPy, PyTorch and JAX all call.

use numpy::{Element, PyArray1, PyArrayMethods, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use sorites::layer::{Arrays, Batch, Float, Layer, Scored};

use crate::algorithm::Algorithm;
use crate::errors::{Result, invalid};
use crate::model::Model;
use crate::pickles::{self, Reduced, Versioned, versioned};
use crate::threads::{detached, in_parallel};

/// With fewer elements than this in all, waking other threads takes longer than they would save.
const FEW_ELEMENTS: usize = 512;

#[pyclass(frozen, weakref, module = "sorites._native")]
pub struct Kernel(Layer, Recipe);

/// What it was made of: an algorithm or its name, and a model.
type Recipe = (Py<PyAny>, Py<Model>);

/// The fields of `sorites.layer.Call`.
#[derive(FromPyObject)]
struct Call(PyBackedStr, Vec<PyBackedStr>, Vec<PyBackedStr>, usize, bool, bool);

/// The shape and the elements of an array.
type View<'a, T> = (&'a [usize], &'a [T]);
type Output<T> = (Vec<usize>, Vec<T>);

/// `f32` or `f64`.
trait Precision: Float + Element + 'static {
    fn rounded(number: f64) -> Self;
}

impl Precision for f32 {
    fn rounded(number: f64) -> f32 {
        number as f32
    }
}

impl Precision for f64 {
    fn rounded(number: f64) -> f64 {
        number
    }
}

impl Kernel {
    fn of(py: Python, recipe: Recipe) -> Result<Kernel> {
        let algorithm = Algorithm::of(recipe.0.bind(py))?;
        Ok(Kernel(Layer::new(&algorithm, &recipe.1.get().0)?, recipe))
    }

    fn run_in<'py, T: Precision>(
        &self,
        call: &Call,
        floats: &Bound<'py, PyAny>,
        integers: &[PyReadonlyArrayDyn<i64>],
        threads: Option<usize>,
    ) -> Result<Vec<Bound<'py, PyAny>>> {
        let (py, floats): (_, Vec<PyReadonlyArrayDyn<T>>) = (floats.py(), floats.extract()?);
        let (floats, integers) = (views(&floats)?, views(integers)?);
        let elements =
            floats.iter().map(|it| it.1.len()).chain(integers.iter().map(|it| it.1.len()));
        let is_sequential = threads == Some(1) || elements.sum::<usize>() < FEW_ELEMENTS;
        let job = || call.run(&self.0, &floats, &integers, is_sequential);
        let outputs =
            if is_sequential { detached(py, job) } else { in_parallel(py, threads, job) }?;
        let array =
            |(shape, all): Output<T>| Ok(PyArray1::from_vec(py, all).reshape(shape)?.into_any());
        outputs.into_iter().map(array).collect()
    }
}

fn views<'a, T: Element>(arrays: &'a [PyReadonlyArrayDyn<T>]) -> Result<Vec<View<'a, T>>> {
    let view = |array: &'a PyReadonlyArrayDyn<T>| match array.as_slice() {
        Ok(elements) if array.is_c_contiguous() => Ok((array.shape(), elements)),
        _ => Err(invalid("the arrays must be aligned, and in the order of C")),
    };
    arrays.iter().map(view).collect()
}

impl Call {
    /// `sorites.layer.Call` says what each operation takes and gives.
    fn run<T: Precision>(
        &self,
        layer: &Layer,
        floats: &[View<T>],
        integers: &[View<i64>],
        is_sequential: bool,
    ) -> Result<Vec<Output<T>>> {
        let Call(operation, names, integer_names, count, is_viterbi, shares_nothing) = self;
        let layer = if *is_viterbi { &layer.viterbi() } else { layer };
        let sets = if matches!(&**operation, "slopes" | "kl" | "kl_gradient") { 2 } else { 1 };
        let [mut batch, other] = [0, 1].map(|set| {
            let own = names.iter().zip(floats.iter().skip(set * names.len()));
            own.fold(Batch::new(), |batch, (name, it)| batch.scores(name, it.0, it.1))
        });
        for (name, (shape, elements)) in integer_names.iter().zip(integers) {
            batch = batch.integers(name, shape, elements);
        }
        let weights = floats
            .get(sets * names.len())
            .map(|it| Vec::from_iter(it.1.iter().map(|&it| it.into())));
        batch = weights.iter().fold(batch, |batch, it| batch.weighted(it));
        batch = if is_sequential { batch.sequential() } else { batch };
        let batch = &if *shares_nothing { batch.sharing_nothing() } else { batch };

        let numbers =
            |all: Vec<f64>| (vec![all.len()], Vec::from_iter(all.into_iter().map(T::rounded)));
        let listed = |mut all: Arrays<T>| {
            let own = |(name, it): (&PyBackedStr, &View<T>)| {
                (it.0.to_vec(), all.remove(&**name).unwrap_or_default())
            };
            Vec::from_iter(names.iter().zip(floats).map(own))
        };
        let both = |(own, all): Scored<T>| listed(all).into_iter().chain([numbers(own)]).collect();
        let seed = integers.last().and_then(|it| it.1.first()).map_or(0, |&it| it as u64);
        Ok(match &**operation {
            "value" => vec![numbers(layer.value(batch)?)],
            "is_compiled" => vec![numbers(vec![layer.is_compiled(batch)?.into()])],
            "marginals" => listed(layer.marginals(batch)?.1),
            "marginals_and_value" => both(layer.marginals(batch)?),
            "slopes" => both(layer.slopes(batch, &other)?),
            "entropy" => vec![numbers(layer.entropy(batch)?)],
            "entropy_gradient" => listed(layer.entropy_gradient(batch)?),
            "kl" => vec![numbers(layer.divergence(batch, &other)?)],
            "kl_gradient" => {
                layer.divergence_gradients(batch, &other)?.into_iter().flat_map(listed).collect()
            }
            "k_best" => stacked(layer.k_best(batch, *count)?.into_iter().map(both)),
            "sample" => stacked(layer.samples(batch, *count, seed)?.into_iter().map(listed)),
            _ => return Err(invalid(format!("`{operation}` is no operation"))),
        })
    }
}

/// The arrays of several results, each with a new first axis for those.
fn stacked<T>(results: impl Iterator<Item = Vec<Output<T>>>) -> Vec<Output<T>> {
    let with_axis = |(shape, all): Output<T>| ([vec![1], shape].concat(), all);
    let joined =
        results.map(|it| Vec::from_iter(it.into_iter().map(with_axis))).reduce(|mut all, next| {
            for ((shape, elements), own) in all.iter_mut().zip(next) {
                shape[0] += 1;
                elements.extend(own.1);
            }
            all
        });
    joined.unwrap_or_default()
}

#[pymethods]
impl Kernel {
    #[new]
    fn new(algorithm: Bound<PyAny>, model: Option<Bound<PyAny>>) -> Result<Self> {
        let model = Py::new(algorithm.py(), Model(Model::of(model.as_ref())?))?;
        Kernel::of(algorithm.py(), (algorithm.unbind(), model))
    }

    fn keywords(&self) -> [Vec<String>; 2] {
        self.0.keywords()
    }

    fn run<'py>(
        &self,
        call: Call,
        floats: &Bound<'py, PyAny>,
        integers: Vec<PyReadonlyArrayDyn<i64>>,
        is_single: bool,
        threads: Option<usize>,
    ) -> Result<Vec<Bound<'py, PyAny>>> {
        let run = if is_single { Kernel::run_in::<f32> } else { Kernel::run_in::<f64> };
        run(self, &call, floats, &integers, threads)
    }

    #[staticmethod]
    fn _restore(py: Python, state: Versioned) -> Result<Self> {
        Kernel::of(py, pickles::state(state)?.extract()?)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Reduced<'py, Versioned<'py>> {
        versioned::<Self>(py, &self.1)
    }
}
