//! Lists the shipped example files, so that `lampwear init` carries every one of them.

use std::path::Path;
use std::{env, fs, io};

const FOLDERS: [&str; 4] = ["studies", "netlists", "thermal_models", "data"];
/// Whatever else lies in those folders, such as a user's results, is not an example.
const EXTENSIONS: [&str; 7] = ["toml", "cir", "net", "lib", "csv", "epw", "md"];

fn main() -> io::Result<()> {
    let mut paths = Vec::new();
    for folder in FOLDERS {
        println!("cargo::rerun-if-changed={folder}");
        for entry in fs::read_dir(folder)? {
            let path = entry?.path();
            if path.extension().is_some_and(|found| EXTENSIONS.iter().any(|&known| found == known))
            {
                paths.extend(path.file_name().map(|name| format!("{folder}/{}", name.display())));
            }
        }
    }
    paths.sort();
    let entry = |path: &String| {
        format!(
            "({path:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))),\n"
        )
    };
    let list = format!("&[\n{}]\n", paths.iter().map(entry).collect::<String>());
    let out = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&out).join("examples.rs"), list)
}
