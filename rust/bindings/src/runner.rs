use std::sync::{Mutex, mpsc};
use std::time::Duration;

use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;
use vario_core::{Control, Error};

pyo3::import_exception!(vario.base.errors, InputError);

pub fn to_python(error: Error) -> PyErr {
    match error {
        Error::Invalid { .. } => InputError::new_err(error.to_string()),
        Error::Cancelled => PyKeyboardInterrupt::new_err(()),
    }
}

/// How to run a long call: the thread count (0 for all cores), and a function that is told the progress and may
/// raise to stop the call.
#[derive(FromPyObject)]
pub struct Runner<'py>(usize, Bound<'py, PyAny>);

impl Runner<'_> {
    /// Computes on worker threads while this one, the only one that may see signals, watches for Ctrl-C.
    /// Each call has a pool of its own: a shared one would have no threads in a forked process, and hang there.
    pub fn run<T: Send>(&self, work: impl FnOnce(&Control) -> vario_core::Result<T> + Send) -> PyResult<T> {
        let (py, control) = (self.1.py(), &Control::default());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.0).build();
        let pool = pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?;
        let (sender, receiver) = mpsc::channel();
        let receiver = Mutex::new(receiver);
        let wait = || {
            receiver
                .lock()
                .map_or(Err(mpsc::RecvTimeoutError::Disconnected), |r| r.recv_timeout(Duration::from_millis(50)))
        };
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(work(control))));
            let mut interruption = None;
            loop {
                match py.detach(wait) {
                    Ok(result) => return interruption.map_or_else(|| result.map_err(to_python), Err),
                    Err(mpsc::RecvTimeoutError::Disconnected) => {
                        return Err(PyRuntimeError::new_err("a worker failed"));
                    }
                    Err(mpsc::RecvTimeoutError::Timeout) if interruption.is_some() => {}
                    Err(mpsc::RecvTimeoutError::Timeout) => {
                        interruption = py.check_signals().and_then(|()| self.1.call1((control.progress(),))).err();
                        interruption.iter().for_each(|_| control.cancel());
                    }
                }
            }
        })
    }
}
