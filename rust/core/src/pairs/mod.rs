//! The one pair search behind every measure, map and local variogram.
//!
//! Each leaf of a k-d tree meets the later samples within reach. The leaf's box bounds the distance to such a
//! partner, and may accept or reject it for a direction outright. Partners with the same verdict and the same
//! few lags are gathered into a batch, which a sink then sums without a branch or a scatter.

mod batch;
mod direction;
mod lags;
mod screen;
mod search;
mod segments;
mod selection;
mod single_precision;
mod sweep;
mod view;
mod window;

pub(crate) use batch::{Batch, PAIRS, PARTNERS};
pub use direction::{Convention, Direction, Tolerance};
pub use lags::Lags;
pub(crate) use lags::USABLE_LENGTHS;
pub(crate) use screen::WHOLE_REACH;
pub(crate) use search::{Search, Sink, Tiles};
pub(crate) use segments::Segments;
pub(crate) use selection::{OUT_OF_REACH, Pairing, Selection};
pub(crate) use window::{Side, Window};
