//! Finds the file that an `.include` or `.lib` names, often by a path on somebody else's disk.

use std::path::{Path, PathBuf};

/// Lists folders to search, as `PATH` does.
const SEARCH_PATH_VARIABLE: &str = "LAMPWEAR_LIB_PATH";

/// A folder itself, and where LTspice keeps its files under an installation or its `lib` folder.
const INNER_FOLDERS: [&str; 5] = ["", "cmp", "sub", "lib/cmp", "lib/sub"];

/// Where LTspice's versions keep the user's libraries and their own: a variable that names a folder,
/// and the path from there.
const LTSPICE_FOLDERS: [(&str, &str); 10] = [
    ("USERPROFILE", "Documents/LTspice"),
    ("LOCALAPPDATA", "LTspice"),
    ("USERPROFILE", "Documents/LTspiceXVII"),
    ("ProgramFiles", "ADI/LTspice"),
    ("ProgramFiles", "LTC/LTspiceXVII"),
    ("ProgramFiles(x86)", "LTC/LTspiceIV"),
    ("HOME", "Documents/LTspice"),
    ("HOME", "Documents/LTspiceXVII"),
    ("HOME", "Library/Application Support/LTspice"),
    ("HOME", ".wine/drive_c/Program Files/LTC/LTspiceXVII"),
];
/// How many folders above a netlist the root of its project may lie.
const PROJECT_DEPTH: usize = 4;

/// Looks beside the file that names it, then in `folders`: by the whole path, then by its base
/// name. Then it looks in the project around that file, and where LTspice is installed.
pub(super) fn find(written: &str, named_in: &Path, folders: &[PathBuf]) -> Option<PathBuf> {
    let written = written.replace('\\', "/");
    let beside = named_in.parent().unwrap_or(Path::new(""));
    if beside.join(&written).is_file() {
        return Some(beside.join(&written));
    }
    let base_name = written.rsplit('/').next().unwrap_or_default();
    let in_folder = |folder: PathBuf| {
        let whole = (!is_absolute(&written)).then(|| in_any_case(&folder, &written)).flatten();
        let within = |inner: &&str| in_any_case(&folder.join(inner), base_name);
        whole.or_else(|| INNER_FOLDERS.iter().find_map(within))
    };
    let listed = std::env::var_os(SEARCH_PATH_VARIABLE);
    let listed = listed.iter().flat_map(std::env::split_paths);
    let others = folders.iter().cloned().chain(listed).filter(|folder| folder != beside);
    let found = [beside.to_owned()].into_iter().chain(others).find_map(in_folder);
    found
        .or_else(|| in_moved_project(&written, beside))
        .or_else(|| ltspice_folders().find_map(in_folder))
}

/// A project that has moved keeps its layout, so the end of an absolute path, with at least one
/// folder, lies under one of the folders that hold the netlist.
fn in_moved_project(written: &str, beside: &Path) -> Option<PathBuf> {
    let beside =
        Path::new(".").join(beside).canonicalize().ok().filter(|_| is_absolute(written))?;
    let tails = written.match_indices('/').map(|(slash, _)| &written[slash + 1..]);
    tails.filter(|tail| tail.contains('/')).find_map(|tail| {
        beside.ancestors().take(PROJECT_DEPTH + 1).find_map(|root| in_any_case(root, tail))
    })
}

fn ltspice_folders() -> impl Iterator<Item = PathBuf> {
    let under = |variable, path| Some(PathBuf::from(std::env::var_os(variable)?).join(path));
    let wine =
        under("WINEPREFIX", "drive_c/users").or_else(|| under("HOME", ".wine/drive_c/users"));
    let users = wine.and_then(|users| users.read_dir().ok()).into_iter().flatten().flatten();
    let in_wine = users.flat_map(|user| {
        ["AppData/Local/LTspice", "Documents/LTspiceXVII"].map(|path| user.path().join(path))
    });
    let native = LTSPICE_FOLDERS.iter().filter_map(move |&(variable, path)| under(variable, path));
    native.chain(in_wine).filter(|folder| folder.is_dir())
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
