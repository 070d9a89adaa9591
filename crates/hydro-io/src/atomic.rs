//! Writing a file so that it is either whole or untouched.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

/// Replaces a file's content in one step; see [`AtomicFile`].
pub fn write_atomically(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> io::Result<()> {
    let mut file = AtomicFile::create(path)?;
    file.write_all(bytes.as_ref())?;
    file.commit()
}

/// A buffered file that appears under its name only on [`commit`](Self::commit).
///
/// Until then it has no name at all, so even a process that is killed leaves nothing behind.
/// It follows symbolic links and keeps an existing file's permissions. A pipe or a device, such as
/// `/dev/stdout`, cannot be replaced and is written directly.
#[derive(Debug)]
pub struct AtomicFile {
    writer: BufWriter<File>,
    /// The name that it takes, unless it is written directly.
    target: Option<PathBuf>,
}

impl AtomicFile {
    /// Starts writing. Dropped without a commit, it leaves nothing behind.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let existing = fs::metadata(path).ok();
        let target = follow_links(path)?;
        if is_descriptor(&target) || existing.as_ref().is_some_and(|file| !file.is_file()) {
            let writer = BufWriter::new(File::options().append(true).open(path)?);
            return Ok(Self {
                writer,
                target: None,
            });
        }
        if existing
            .as_ref()
            .is_some_and(|file| file.permissions().readonly())
        {
            return Err(io::Error::new(
                io::ErrorKind::PermissionDenied,
                "the file is read-only",
            ));
        }
        Ok(Self {
            writer: BufWriter::new(tempfile::tempfile_in(folder_of(&target))?),
            target: Some(target),
        })
    }

    /// Finishes the file and gives it its name.
    pub fn commit(self) -> io::Result<()> {
        let file = self
            .writer
            .into_inner()
            .map_err(io::IntoInnerError::into_error)?;
        let Some(target) = self.target else {
            return Ok(());
        };
        let folder = folder_of(&target);
        let temporary = link_into(&file, folder).or_else(|_| copy_into(file, folder))?;
        if let Ok(existing) = fs::metadata(&target) {
            fs::set_permissions(&temporary, existing.permissions())?;
        }
        Ok(temporary.persist(target)?)
    }
}

fn folder_of(path: &Path) -> &Path {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    folder.unwrap_or(Path::new("."))
}

fn under_temporary_name<T>(
    folder: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new()
        .prefix(".hydro-")
        .make_in(folder, make)
}

/// Gives a nameless file a temporary name, once its bytes are safe.
#[cfg(target_os = "linux")]
fn link_into(file: &File, folder: &Path) -> io::Result<TempPath> {
    use rustix::fs::{AtFlags, CWD, linkat};
    use std::os::fd::AsRawFd;

    file.sync_data()?;
    let open = format!("/proc/self/fd/{}", file.as_raw_fd());
    let link = |name: &Path| Ok(linkat(CWD, &open, CWD, name, AtFlags::SYMLINK_FOLLOW)?);
    Ok(under_temporary_name(folder, link)?.into_temp_path())
}

#[cfg(not(target_os = "linux"))]
fn link_into(_: &File, _: &Path) -> io::Result<TempPath> {
    Err(io::ErrorKind::Unsupported.into())
}

/// For the systems on which a nameless file cannot be given a name.
fn copy_into(mut file: File, folder: &Path) -> io::Result<TempPath> {
    let (mut copy, name) =
        under_temporary_name(folder, |name| File::create_new(name))?.into_parts();
    file.rewind()?;
    io::copy(&mut file, &mut copy)?;
    copy.sync_data()?;
    Ok(name)
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// Whether the path names a stream that is already open, perhaps on a redirected file.
fn is_descriptor(path: &Path) -> bool {
    path.starts_with("/dev/fd") || path.starts_with("/proc")
}

/// Where a chain of links ends, whether or not a file is there yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const LONGEST_CHAIN: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..LONGEST_CHAIN {
        match fs::read_link(&path) {
            Ok(next) if !is_descriptor(&path) => path = path.with_file_name("").join(next),
            _ => return Ok(path),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_cannot_be_linked_is_copied_whole() {
        let folder = tempfile::tempdir().unwrap();
        let mut nameless = tempfile::tempfile_in(&folder).unwrap();
        nameless.write_all(b"result").unwrap();
        let name = copy_into(nameless, folder.path()).unwrap();
        assert_eq!(fs::read(name).unwrap(), b"result");
    }
}
