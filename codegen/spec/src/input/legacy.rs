//! Converts binary Word and RTF files to .docx with LibreOffice, which keeps tracked changes.

use std::{
    fs,
    io::{Cursor, ErrorKind, Read},
    path::Path,
    process::{Child, Command, Stdio},
    time::Duration,
};

use wait_timeout::ChildExt;

use crate::Error;

const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1";
const RTF: &[u8] = b"{\\rtf";
const PROGRAMS: [&str; 3] =
    ["soffice", "libreoffice", "/Applications/LibreOffice.app/Contents/MacOS/soffice"];
const PATIENCE: Duration = Duration::from_secs(300);

pub(super) fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(COMPOUND_FILE) || bytes.starts_with(RTF)
}

pub(super) fn convert(bytes: &[u8]) -> Result<Vec<u8>, Error> {
    if bytes.starts_with(COMPOUND_FILE) {
        check(bytes)?;
    }
    let folder = tempfile::tempdir()?;
    let source = folder.path().join("document.doc");
    fs::write(&source, bytes)?;
    let mut child = start(folder.path(), &source)?;
    let Some(status) = child.wait_timeout(PATIENCE)? else {
        child.kill()?;
        child.wait()?;
        return Err(Error::Conversion(format!("no result after {} s", PATIENCE.as_secs())));
    };
    fs::read(source.with_extension("docx"))
        .map_err(|_| Error::Conversion(format!("it wrote nothing, {status}")))
}

/// Refuses at once what LibreOffice would take seconds to refuse, and without a reason.
fn check(bytes: &[u8]) -> Result<(), Error> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(Error::damaged)?;
    // A .docx with a password is a compound file too ([MS-OFFCRYPTO]).
    if file.exists("/EncryptedPackage") {
        return Err(Error::Encrypted);
    }
    let mut stream = file
        .open_stream("/WordDocument")
        .map_err(|_| Error::Unsupported("an Office file, but not one of Word's"))?;
    // The flag fEncrypted of the FibBase ([MS-DOC]).
    let mut header = [0; 12];
    stream.read_exact(&mut header).map_err(Error::damaged)?;
    if header[11] & 1 == 1 { Err(Error::Encrypted) } else { Ok(()) }
}

fn start(folder: &Path, source: &Path) -> Result<Child, Error> {
    // With the user's own profile, a LibreOffice that is already open would swallow the request.
    let profile = folder.join("profile").to_string_lossy().replace('\\', "/").replace(' ', "%20");
    for program in PROGRAMS {
        let started = Command::new(program)
            .arg(format!("-env:UserInstallation=file:///{}", profile.trim_start_matches('/')))
            .args(["--headless", "--convert-to", "docx", "--outdir"])
            .args([folder, source])
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn();
        match started {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            started => return started.map_err(|error| Error::Conversion(error.to_string())),
        }
    }
    Err(Error::NeedsLibreOffice)
}
