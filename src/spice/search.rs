//! Finds the file that an `.include` or `.lib` names, often by a path on somebody else's disk.

use std::path::{Path, PathBuf};

/// Lists folders to search, as `PATH` does.
const SEARCH_PATH_VARIABLE: &str = "LAMPWEAR_LIB_PATH";

/// A folder itself, and where LTspice keeps its files under an installation or its `lib` folder.
const INNER_FOLDERS: [&str; 5] = ["", "cmp", "sub", "lib/cmp", "lib/sub"];

/// Looks beside the file that names it, then in `folders`: by the whole path, then by its base name.
pub(super) fn find(written: &str, named_in: &Path, folders: &[PathBuf]) -> Option<PathBuf> {
    let written = written.replace('\\', "/");
    let beside = named_in.parent().unwrap_or(Path::new(""));
    if beside.join(&written).is_file() {
        return Some(beside.join(&written));
    }
    let base_name = written.rsplit('/').next().unwrap_or_default();
    let listed = std::env::var_os(SEARCH_PATH_VARIABLE);
    let listed = listed.iter().flat_map(std::env::split_paths);
    let others = folders.iter().cloned().chain(listed).filter(|folder| folder != beside);
    let mut folders = [beside.to_owned()].into_iter().chain(others);
    folders.find_map(|folder| {
        let whole = (!is_absolute(&written)).then(|| in_any_case(&folder, &written)).flatten();
        let within = |inner: &&str| in_any_case(&folder.join(inner), base_name);
        whole.or_else(|| INNER_FOLDERS.iter().find_map(within))
    })
}

/// Whether a path starts from the root of a Unix or Windows disk, or from a variable.
pub(super) fn is_absolute(written: &str) -> bool {
    written.starts_with(['/', '\\', '~', '$']) || written.as_bytes().get(1) == Some(&b':')
}

/// Windows ignores letter case, so netlists written there get it wrong unnoticed.
fn in_any_case(folder: &Path, relative: &str) -> Option<PathBuf> {
    let mut path = folder.to_owned();
    for part in relative.split('/').filter(|part| !part.is_empty()) {
        if path.join(part).exists() {
            path.push(part);
            continue;
        }
        let listed = if path.as_os_str().is_empty() { Path::new(".") } else { &path };
        let names = listed.read_dir().ok()?.flatten().map(|entry| entry.file_name());
        let part = part.to_lowercase();
        path.push(names.filter(|name| name.to_string_lossy().to_lowercase() == part).min()?);
    }
    path.is_file().then_some(path)
}
