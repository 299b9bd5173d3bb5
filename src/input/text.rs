//! The one decoder behind every text file: any common encoding and line ending in, UTF-8 out.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::Encoding;

use super::encoding;
use crate::error::{Error, Files, Result, Source};

/// The largest file read, in bytes.
pub(crate) const MAX_FILE_BYTES: u64 = 256 << 20;

/// Reads and decodes a text file.
pub(crate) fn read(path: &Path, files: &Files) -> Result<Arc<Source>> {
    from_bytes(path, read_bytes(path, files)?, files)
}

/// Reads a whole file, up to [`MAX_FILE_BYTES`].
pub(crate) fn read_bytes(path: &Path, files: &Files) -> Result<Vec<u8>> {
    let unreadable = |cause: std::io::Error| {
        Error::input(format!("cannot read {}: {cause}", path.display()))
            .help("check the path; one written inside a file is relative to that file")
    };
    let too_large = || {
        let limit = MAX_FILE_BYTES >> 20;
        Error::input(format!("{} is larger than the limit of {limit} MB", path.display()))
            .help("check that this is the file you meant, or thin it out")
    };
    if !files.admits(path) {
        return Err(unreadable(std::io::ErrorKind::PermissionDenied.into()));
    }
    let file = File::open(path).map_err(unreadable)?;
    files.extend([path.to_owned()]);
    let size = file.metadata().map_err(unreadable)?.len();
    if size > MAX_FILE_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize + 1);
    // A pipe or a device states no size.
    file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > MAX_FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// Decodes the contents of the file at `path`.
pub(crate) fn from_bytes(path: &Path, bytes: Vec<u8>, files: &Files) -> Result<Arc<Source>> {
    in_encoding(path, bytes, None, files).map(|(source, _)| source)
}

/// As [`from_bytes`], in the encoding that is `stated` or else found, which comes back too.
pub(crate) fn in_encoding(
    path: &Path,
    bytes: Vec<u8>,
    stated: Option<&'static Encoding>,
    files: &Files,
) -> Result<(Arc<Source>, &'static Encoding)> {
    let (text, encoding) = encoding::decode(bytes, stated);
    if text.contains('\0') {
        return Err(Error::input(format!("{} is not a text file", path.display()))
            .help("save or export it as text: UTF-8, UTF-16 or Windows-1252"));
    }
    let (path, text, files) = (path.to_owned(), unify_line_ends(text), files.clone());
    Ok((Arc::new(Source { path, text, files }), encoding))
}

/// Wraps text that came from somewhere other than a file; `name` stands for it in messages.
pub(crate) fn from_string(name: impl Into<PathBuf>, text: impl Into<String>) -> Arc<Source> {
    Arc::new(Source {
        path: name.into(),
        text: unify_line_ends(text.into()),
        files: Files::default(),
    })
}

/// CR LF, CR CR LF and a lone CR each become LF, and a closing DOS end-of-file mark goes.
fn unify_line_ends(mut text: String) -> String {
    text.truncate(text.trim_end_matches('\u{1a}').len());
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    text
}

#[cfg(test)]
mod tests {
    use encoding_rs::WINDOWS_1252;

    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let clean = "C1 a 0 47µ\n25 °C\n";
        for line_end in ["\n", "\r\n", "\r", "\r\r\n"] {
            let text = clean.replace('\n', line_end);
            let marked = format!("\u{feff}{text}");
            let mut files = vec![WINDOWS_1252.encode(&text).0.into_owned()];
            for text in [&text, &marked] {
                files.push(text.clone().into_bytes());
                files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
                files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            }
            for bytes in files {
                assert_eq!(
                    from_bytes(Path::new("f"), bytes, &crate::error::Files::default())
                        .unwrap()
                        .text,
                    clean
                );
            }
        }
    }

    #[test]
    fn a_binary_file_is_refused() {
        let error = from_bytes(
            Path::new("f.png"),
            b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR".to_vec(),
            &crate::error::Files::default(),
        );
        assert!(error.unwrap_err().to_string().contains("f.png is not a text file"));
    }
}
