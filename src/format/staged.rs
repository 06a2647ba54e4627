//! Writing files that appear whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A file that is complete, but has not yet got its name. Dropping it leaves nothing behind.
pub struct Staged {
    file: NamedTempFile,
    path: PathBuf,
}

/// Why a file could not be written.
pub struct Unwritable(PathBuf, io::Error);

/// Gives an error its path.
pub fn unwritable(path: &Path, error: io::Error) -> Unwritable {
    Unwritable(path.into(), error)
}

impl From<Unwritable> for io::Error {
    fn from(Unwritable(path, error): Unwritable) -> io::Error {
        io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
    }
}

impl Staged {
    /// Writes it beside where it is to be.
    pub fn write(path: PathBuf, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Staged, Unwritable> {
        let mut builder = tempfile::Builder::new();
        // As for any new file, and not the private mode of a temporary one.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
        let file = builder.prefix(".dioph").tempfile_in(folder).and_then(|file| {
            let mut out = BufWriter::new(file.as_file());
            content(&mut out).and_then(|()| out.flush())?;
            drop(out);
            Ok(file)
        });
        Ok(Staged { file: file.map_err(|error| unwritable(&path, error))?, path })
    }

    /// Waits until it is on the disk, so that a crash of the machine leaves no half of it either.
    pub fn sync(self) -> Result<Staged, Unwritable> {
        self.file.as_file().sync_all().map_err(|error| unwritable(&self.path, error)).map(|()| self)
    }

    /// Gives it its name.
    pub fn publish(self) -> Result<(), Unwritable> {
        self.file.persist(&self.path).map(drop).map_err(|error| unwritable(&self.path, error.error))
    }
}
