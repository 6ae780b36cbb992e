/// Why a computation gave no result.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("{what} is {found}; {required}")]
    Invalid { what: String, found: String, required: String },
    #[error("cancelled")]
    Cancelled,
}

/// The result of every computation of the crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

pub(crate) fn invalid(what: &str, found: impl ToString, required: &str) -> Error {
    Error::Invalid { what: what.into(), found: found.to_string(), required: required.into() }
}

pub(crate) fn require(holds: bool, what: &str, found: impl ToString, required: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(invalid(what, found, required)) }
}
