//! Lists the shipped example files, so that `lampwear init` carries every one of them, and links
//! the program for a quick start.

use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

const FOLDERS: [&str; 4] = ["studies", "netlists", "thermal_models", "data"];
/// Whatever else lies in those folders, such as a user's results, is not an example.
const EXTENSIONS: [&str; 7] = ["toml", "cir", "net", "lib", "csv", "epw", "md"];

fn main() -> io::Result<()> {
    link_for_a_quick_start();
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

/// A steady state takes about a millisecond, and so did relocating the program and loading GCC's
/// unwinder. This spares both in a plain, native Linux build that is linked by GCC.
fn link_for_a_quick_start() {
    let is_native =
        |target: String| target.ends_with("-linux-gnu") && env::var("HOST") == Ok(target);
    // A static build, another linker or the user's own flags may each conflict with these.
    let is_set = |name: &str| env::var_os(name).is_some_and(|value| !value.is_empty());
    let is_static =
        env::var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|all| all.contains("crt-static"));
    let is_plain = !(is_static || is_set("RUSTC_LINKER") || is_set("CARGO_ENCODED_RUSTFLAGS"));
    if !(is_plain && env::var("TARGET").is_ok_and(is_native)) {
        return;
    }
    let unwinder = Command::new("cc").arg("-print-file-name=libgcc_eh.a").output();
    if unwinder.is_ok_and(|found| found.stdout.starts_with(b"/")) {
        println!("cargo::rustc-link-arg-bins=-no-pie");
        println!("cargo::rustc-link-arg-bins=-Wl,--whole-archive,-lgcc_eh,--no-whole-archive");
    }
}
