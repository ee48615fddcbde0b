//! SHA-256 of files too large to hold.

use std::{
    fs::File,
    io::{self, Write},
    path::Path,
};

use sha2::{Digest, Sha256};

/// Sums the bytes on their way to a sink.
pub struct Summing<W> {
    sink: W,
    sum: Sha256,
}

impl<W> Summing<W> {
    pub fn new(sink: W) -> Self {
        Self {
            sink,
            sum: Sha256::new(),
        }
    }

    /// The sink, and the sum in hex.
    pub fn finish(self) -> (W, String) {
        (self.sink, hex::encode(self.sum.finalize()))
    }
}

impl<W: Write> Write for Summing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.sink.write(bytes)?;
        self.sum.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}

pub fn of_file(path: &Path) -> io::Result<String> {
    let mut summing = Summing::new(io::sink());
    io::copy(&mut File::open(path)?, &mut summing)?;
    Ok(summing.finish().1)
}
