//! Turns the address of a file into its path, and back.

use std::path::{Path, PathBuf};

use gen_lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// The one path by which the server knows a file. An address that names no file, such as that of an
/// unsaved text, stands for itself.
pub(crate) fn path(uri: &Uri) -> PathBuf {
    let Some(rest) = uri.0.strip_prefix("file:") else { return PathBuf::from(&uri.0) };
    let rest = rest
        .strip_prefix("//localhost")
        .or(rest.strip_prefix("//").filter(|it| it.starts_with('/')))
        .unwrap_or(rest);
    let decoded = percent_decode_str(rest).decode_utf8_lossy();
    let has_drive = cfg!(windows) && decoded.as_bytes().get(2) == Some(&b':');
    canonical(Path::new(&decoded[usize::from(has_drive)..]))
}

/// The same for another spelling of a path. A file that does not exist yet goes by its folder.
pub(crate) fn canonical(path: &Path) -> PathBuf {
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_path_buf())
}

pub(crate) fn of(path: &Path) -> Uri {
    let mut text = path.to_string_lossy().into_owned();
    if cfg!(windows) {
        text = format!("/{}", text.trim_start_matches(r"\\?\").replace('\\', "/"));
    }
    Uri(format!("file://{}", utf8_percent_encode(&text, ESCAPED)))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_path_with_blanks_and_accents_goes_there_and_back() {
        let (own, uri) =
            (Path::new("/no such/hé#ron.rules"), "file:///no%20such/h%C3%A9%23ron.rules");
        assert_eq!(of(own).0, uri);
        for spelling in [uri.into(), uri.replace("///", "/"), uri.replace("///", "//localhost/")] {
            assert_eq!(path(&Uri(spelling)), own);
        }
    }
}
