//! Writing a file whole or not at all.

use super::Error;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;
/// Where `/dev/stdout` and its like lead.
const OPEN_FILES: &str = "/dev/fd";

/// Writes a file whole or not at all. An existing file keeps its permissions, and a link to it
/// stays a link. A device, a pipe or a name such as `/dev/stdout` is written to, not replaced.
pub fn save(path: impl AsRef<Path>, bytes: &[u8]) -> Result<(), Error> {
    let path = path.as_ref();
    write(path.to_owned(), bytes).map_err(|cause| Error::Write { path: path.to_owned(), cause })
}

fn write(mut path: PathBuf, bytes: &[u8]) -> io::Result<()> {
    // Links are followed one by one, as the last may lead to no file yet, or to an open one.
    for _ in 0..=MAX_LINKS {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let folder = fs::canonicalize(folder.unwrap_or(Path::new(".")))?;
        if fs::canonicalize(OPEN_FILES).is_ok_and(|open_files| open_files == folder) {
            return append(&path, bytes);
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return replace(&folder, &path, bytes),
        }
    }
    Err(io::Error::other("its symbolic links form a cycle"))
}

/// Adds to a file that the shell opened, which may hold earlier output and get more.
fn append(descriptor: &Path, bytes: &[u8]) -> io::Result<()> {
    let write = |out: &mut dyn Write| out.write_all(bytes).and_then(|()| out.flush());
    // Opened again, these would not share their position with what is printed later.
    let written = match descriptor.file_name().and_then(|number| number.to_str()) {
        Some("1") => write(&mut io::stdout().lock()),
        Some("2") => write(&mut io::stderr().lock()),
        _ => return write(&mut File::options().append(true).open(descriptor)?),
    };
    written.or_else(|error| (error.kind() == io::ErrorKind::BrokenPipe).then_some(()).ok_or(error))
}

fn replace(folder: &Path, path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    match &existing {
        // A device or a pipe cannot be replaced, and has no content to lose.
        Some(existing) if !existing.is_file() => return fs::write(path, bytes),
        Some(existing) if existing.permissions().readonly() => {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        _ => {}
    }
    // Made with `create_new`, so that it gets the usual permissions, not a temporary file's.
    let draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    // Through the bare file, so that an error does not name the draft.
    draft.as_file().write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}
