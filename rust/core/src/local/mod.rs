mod variograms;
pub use variograms::{kernel_sums, local_variograms};
