//! Windows, where an access list says who may read a file and an open file may refuse to be replaced.
//!
//! <https://learn.microsoft.com/en-us/windows/win32/fileio/file-security-and-access-rights>

use std::{
    fs::File,
    io,
    os::windows::fs::OpenOptionsExt,
    path::{Path, PathBuf},
};

use windows_permissions::{
    LocalBox, SecurityDescriptor,
    constants::{AceType, SeObjectType, SecurityInformation},
    utilities::current_process_sid,
    wrappers,
};

const DELETE: u32 = 0x0001_0000;
const READ_CONTROL: u32 = 0x0002_0000;
const WRITE_DAC: u32 = 0x0004_0000;
const GENERIC_WRITE: u32 = 0x4000_0000;

const ERROR_ACCESS_DENIED: i32 = 5;
const ERROR_SHARING_VIOLATION: i32 = 32;

/// The system and the administrators can take over any file, and they run scheduled tasks.
const SYSTEM_AND_ADMINISTRATORS: [&str; 2] = ["S-1-5-18", "S-1-5-32-544"];

/// A drive that keeps no access lists, or a share that will not let us set one, still gets the file.
/// [`is_private`] tells afterwards.
pub fn create_private(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    // Unshared, so that nobody opens it before it has its own list.
    options.write(true).create_new(true).share_mode(0);
    let rights = GENERIC_WRITE | READ_CONTROL | WRITE_DAC;
    match options.clone().access_mode(rights).open(path) {
        Ok(mut file) => {
            let _ = restrict(&mut file, SeObjectType::SE_FILE_OBJECT);
            if !is_private(path) {
                // Wine adds the folder's entries even to a protected list, unless it is set this way.
                let _ = restrict(&mut file, SeObjectType::SE_KERNEL_OBJECT);
            }
            Ok(file)
        }
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => options.open(path),
        Err(error) => Err(error),
    }
}

fn restrict(file: &mut File, treated_as: SeObjectType) -> io::Result<()> {
    // A protected list, which inherits nothing from the folder, with full access for each trustee.
    let mut list = String::from("D:P");
    for trustee in trustees()? {
        list += &format!("(A;;FA;;;{trustee})");
    }
    let descriptor: LocalBox<SecurityDescriptor> = list.parse()?;
    wrappers::SetSecurityInfo(
        file,
        treated_as,
        SecurityInformation::Dacl | SecurityInformation::ProtectedDacl,
        None,
        None,
        descriptor.dacl(),
        None,
    )
}

/// Who may read a private file.
fn trustees() -> io::Result<Vec<String>> {
    let mut trustees = vec![current_process_sid()?.to_string()];
    trustees.extend(SYSTEM_AND_ADMINISTRATORS.map(str::to_owned));
    Ok(trustees)
}

/// False if others can read the file, as on a drive that keeps no permissions.
pub fn is_private(path: &Path) -> bool {
    let descriptor = wrappers::GetNamedSecurityInfo(
        path,
        SeObjectType::SE_FILE_OBJECT,
        SecurityInformation::Dacl,
    );
    let (Ok(descriptor), Ok(trustees)) = (descriptor, trustees()) else {
        return false;
    };
    // A file without a list is open to everyone.
    let Some(list) = descriptor.dacl() else {
        return false;
    };
    (0..list.len())
        .filter_map(|index| list.get_ace(index))
        .filter(|entry| entry.ace_type() != AceType::ACCESS_DENIED_ACE_TYPE)
        .all(|entry| {
            entry
                .sid()
                .is_some_and(|sid| trustees.contains(&sid.to_string()))
        })
}

/// Windows answers "access denied" for a held file too, when it is the one to be replaced.
pub fn may_mean_held(error: &io::Error) -> bool {
    matches!(
        error.raw_os_error(),
        Some(ERROR_ACCESS_DENIED | ERROR_SHARING_VIOLATION)
    )
}

/// Whether a program has the file open, and does not share the right to delete or rename it.
pub fn is_held(path: &Path) -> bool {
    let opened = File::options().access_mode(DELETE).open(path);
    opened.is_err_and(|error| error.raw_os_error() == Some(ERROR_SHARING_VIOLATION))
}

/// Windows has no call for it.
pub fn sync_folder(_: &Path) {}

/// `dirs` ignores `APPDATA`, by which a test or a scheduled task names another folder.
pub fn config_root() -> Option<PathBuf> {
    let named = std::env::var_os("APPDATA").map(PathBuf::from);
    named
        .filter(|folder| folder.is_absolute())
        .or_else(dirs::config_dir)
}
