//! Licit variogram models: a nugget and nested structures, for one variable or several.

mod matern;
mod psd;
mod shape;
mod structure;

pub use matern::matern_scale;
pub use psd::{PSD_TOLERANCE, is_psd, is_symmetric, nearest_psd};
pub(crate) use psd::{has_no_eigenvalue_below, project_psd};
pub use shape::{Exponents, Shape};
pub(crate) use shape::{Profile, Real};
pub(crate) use structure::Basis;
pub use structure::{Matrix, Model, Structure};
