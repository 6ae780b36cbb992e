//! `vario._core`: converts arguments, releases the GIL and maps errors. Only the `vario` package calls it.

mod arrays;
mod fitting;
mod kriging;
mod pairs;
mod runner;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::fitting::{
        angles_of, correlated_perturbations, fit, gamma, nearest_psd, principal_axes, roughness, smallest_eigenvalue,
        validate_model,
    };
    #[pymodule_export]
    use crate::kriging::cross_validate;
    #[pymodule_export]
    use crate::pairs::{
        cloud, directional_sums, estimates, grid_sums, kernel_sums, local_variograms, map_sums, median_increments,
        neighbourhoods, simd_levels,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
