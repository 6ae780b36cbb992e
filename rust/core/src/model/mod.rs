//! Licit variogram models: a nugget and nested structures, for one variable or several.

mod matern;
mod psd;
mod shape;
mod structure;

pub(crate) use psd::{is_psd, project_psd};
pub use psd::{nearest_psd, smallest_eigenvalue};
pub(crate) use shape::Profile;
pub use shape::Shape;
pub(crate) use structure::Basis;
pub use structure::{Matrix, Model, Structure};
