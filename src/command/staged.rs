//! Writing files that appear whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::failure::Failure;

/// A file that is complete, but has not yet got its name. Dropping it leaves nothing behind.
pub struct Staged {
    file: NamedTempFile,
    path: PathBuf,
}

pub fn unwritable(path: &Path, error: io::Error) -> Failure {
    Failure::Input(format!("cannot write {}: {error}", path.display()))
}

impl Staged {
    pub fn write(path: PathBuf, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Staged, Failure> {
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

    pub fn publish(self) -> Result<(), Failure> {
        self.file.persist(&self.path).map(drop).map_err(|error| unwritable(&self.path, error.error))
    }
}
