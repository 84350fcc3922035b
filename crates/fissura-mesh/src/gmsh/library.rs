//! Gmsh as a library, through its C interface.

#![allow(
    unsafe_code,
    reason = "the library can only be reached through C calls"
)]

use std::ffi::{CStr, CString, c_int, c_void};
use std::path::Path;
use std::ptr::null_mut;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::Error;

/// Gmsh has one global model and is not thread-safe.
static LOCK: Mutex<()> = Mutex::new(());

const USE_THE_PROGRAM: &str =
    "build without the feature `libgmsh`, so that the `gmsh` program is used";

/// Meshes `script` into `output`, and returns Gmsh's log, one message to a line.
pub(super) fn generate(script: &Path, output: &Path) -> Result<String, Error> {
    let (script, output) = (c_path(script)?, c_path(output)?);
    let session = Session::start()?;
    // Errors go to the log; as exceptions they would leave Gmsh locked for the next script.
    session.set(c"General.AbortOnError", 0.0);
    // SAFETY: the session holds the lock of an initialised library, and the strings outlive the
    // calls, which only read them.
    let finished = unsafe {
        succeeds(|status| gmsh_sys::gmshLoggerStart(status))
            && succeeds(|status| gmsh_sys::gmshOpen(script.as_ptr(), status))
            && succeeds(|status| gmsh_sys::gmshModelMeshGenerate(2, status))
            && session.set(c"Mesh.MshFileVersion", 4.1)
            && session.set(c"Mesh.Binary", 1.0)
            && succeeds(|status| gmsh_sys::gmshWrite(output.as_ptr(), status))
    };
    Ok(session.log()
        + if finished {
            ""
        } else {
            "Error: a call to the library failed"
        })
}

/// The sole use of the initialised library, for as long as this lives.
struct Session {
    _lock: MutexGuard<'static, ()>,
}

impl Session {
    fn start() -> Result<Self, Error> {
        let lock = LOCK.lock().unwrap_or_else(PoisonError::into_inner);
        check_version()?;
        // SAFETY: the version has this signature, the lock is held, and no arguments are passed.
        if !succeeds(|status| unsafe { gmsh_sys::gmshInitialize(0, null_mut(), 0, status) }) {
            return Err(Error::new(
                "the Gmsh library does not start",
                USE_THE_PROGRAM,
            ));
        }
        let session = Self { _lock: lock };
        session.set(c"General.Terminal", 0.0);
        Ok(session)
    }

    fn set(&self, option: &CStr, value: f64) -> bool {
        // SAFETY: the library is initialised and locked, and only reads the string.
        succeeds(|status| unsafe { gmsh_sys::gmshOptionSetNumber(option.as_ptr(), value, status) })
    }

    fn log(&self) -> String {
        let (mut lines, mut count, mut log) = (null_mut(), 0, String::new());
        // SAFETY: the library is initialised and locked. On success it hands over `count` C
        // strings and their array, and each is freed once, after its last use.
        unsafe {
            if succeeds(|status| gmsh_sys::gmshLoggerGet(&mut lines, &mut count, status)) {
                for line in (0..count).map(|index| *lines.add(index)) {
                    log += &CStr::from_ptr(line).to_string_lossy();
                    log.push('\n');
                    gmsh_sys::gmshFree(line.cast());
                }
                gmsh_sys::gmshFree(lines.cast());
            }
        }
        log
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        // SAFETY: the library is initialised, and the lock is released only after this.
        unsafe {
            succeeds(|status| gmsh_sys::gmshLoggerStop(status));
            succeeds(|status| gmsh_sys::gmshFinalize(status));
        }
    }
}

fn succeeds(call: impl FnOnce(&mut c_int)) -> bool {
    let mut status = 0;
    call(&mut status);
    status == 0
}

/// `gmsh-sys` binds the interface of 4.4, and later versions give `gmshInitialize` another
/// argument. That interface tells its version only once initialised, so ask the C++ functions.
fn check_version() -> Result<(), Error> {
    let number = |symbol: &CStr| {
        // SAFETY: the name is a C string, and that of a function `int f()` wherever it exists.
        unsafe {
            let address = libc::dlsym(libc::RTLD_DEFAULT, symbol.as_ptr());
            std::mem::transmute::<*mut c_void, Option<extern "C" fn() -> c_int>>(address)
                .map(|f| f())
        }
    };
    let found = match number(c"_Z19GetGmshMajorVersionv").zip(number(c"_Z19GetGmshMinorVersionv")) {
        Some((4, 4..=8)) => return Ok(()),
        Some((major, minor)) => format!("is version {major}.{minor}"),
        None => "does not tell its version".to_owned(),
    };
    let cause = format!("the Gmsh library {found}, and only 4.4 to 4.8 can be called safely");
    Err(Error::new(cause, USE_THE_PROGRAM))
}

fn c_path(path: &Path) -> Result<CString, Error> {
    CString::new(path.as_os_str().as_encoded_bytes())
        .map_err(|_| Error::new("the path contains a null character", "rename the file"))
}
