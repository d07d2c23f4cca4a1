//! Files that pass between Rust and Python a block at a time, so that neither holds all of one.

use std::io::{self, BufWriter, Read, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::{Result, bug};
use crate::searching::SIGNAL_INTERVAL;

/// In bytes.
pub(crate) const BLOCK: usize = 1 << 18;

/// The end is `None`, so that a writer's panic cannot pass for it.
type Block = io::Result<Option<Vec<u8>>>;

/// An iterator of `bytes`, which a thread of its own writes. That thread ends once this is dropped.
#[pyclass(frozen, module = "phonetree._native")]
pub(crate) struct Blocks {
    receiver: Mutex<Receiver<Block>>,
    has_ended: AtomicBool,
}

pub(crate) struct BlockSender(SyncSender<Block>);

impl Write for BlockSender {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let block = &bytes[..bytes.len().min(BLOCK)];
        self.0.send(Ok(Some(block.to_vec()))).map_err(|_| io::Error::other("interrupted"))?;
        Ok(block.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Blocks {
    pub(crate) fn of(
        write: impl FnOnce(&mut BufWriter<BlockSender>) -> io::Result<()> + Send + 'static,
    ) -> Result<Self> {
        let (sender, receiver) = mpsc::sync_channel(1);
        std::thread::Builder::new().spawn(move || {
            let mut out = BufWriter::with_capacity(BLOCK, BlockSender(sender.clone()));
            sender.send(write(&mut out).and_then(|()| out.flush()).map(|()| None)).ok();
        })?;
        Ok(Self { receiver: Mutex::new(receiver), has_ended: AtomicBool::new(false) })
    }
}

#[pymethods]
impl Blocks {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> Result<Option<Bound<'py, PyBytes>>> {
        while !self.has_ended.load(Ordering::Relaxed) {
            py.check_signals()?;
            match py.detach(|| {
                self.receiver.lock().expect("waiting does not panic").recv_timeout(SIGNAL_INTERVAL)
            }) {
                Ok(Ok(Some(bytes))) => return Ok(Some(PyBytes::new(py, &bytes))),
                Ok(end) => {
                    self.has_ended.store(true, Ordering::Relaxed);
                    end?;
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(bug().into()),
            }
        }
        Ok(None)
    }
}

/// A binary file of Python's. Ctrl-C is heard at each read.
pub(crate) struct PythonFile(pub(crate) Py<PyAny>);

impl Read for PythonFile {
    fn read(&mut self, mut buffer: &mut [u8]) -> io::Result<usize> {
        Python::attach(|py| {
            py.check_signals()?;
            let block = self.0.call_method1(py, "read", (buffer.len(),))?;
            buffer.write(block.extract::<&[u8]>(py).map_err(PyErr::from)?)
        })
    }
}
