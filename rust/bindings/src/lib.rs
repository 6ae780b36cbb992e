//! `vario._core`: converts arguments, releases the GIL and maps errors. Only the `vario` package calls it.

mod arrays;
mod fitting;
mod kriging;
mod likelihood;
mod models;
mod pairs;
mod runner;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::fitting::{canonical, correlated_perturbations, fit, roughness};
    #[pymodule_export]
    use crate::kriging::cross_validate;
    #[pymodule_export]
    use crate::likelihood::{blocks, kriging_errors, maximise_likelihood, other_neighbours};
    #[pymodule_export]
    use crate::models::{
        angles_of, gamma, is_psd, is_symmetric, matern_scale, mend_rounding, nearest_psd, principal_axes, shapes,
        validate_model,
    };
    #[pymodule_export]
    use crate::pairs::{
        cloud, directional_sums, estimates, grid_sums, kernel_sums, local_variograms, map_sums, median_increments,
        neighbourhoods, simd_levels,
    };

    #[pymodule_export]
    const PSD_TOLERANCE: f64 = vario_core::model::PSD_TOLERANCE;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
