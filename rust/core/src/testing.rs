//! What the property tests of all modules share.

use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run, with no file of past failures.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() }
}
