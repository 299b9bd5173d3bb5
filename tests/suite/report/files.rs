//! Whatever happens to the output, nothing panics and nothing earlier is lost.

use std::collections::BTreeMap;
use std::fs;
use std::process::Stdio;

use crate::support::{Scratch, command, json, refused, run};

const STUDY: &str = "studies/sun2017_bulb.toml";

fn contents(folder: &str) -> BTreeMap<String, String> {
    let file = |entry: std::io::Result<fs::DirEntry>| {
        let entry = entry.unwrap();
        (entry.file_name().display().to_string(), fs::read_to_string(entry.path()).unwrap())
    };
    fs::read_dir(folder).unwrap().map(file).collect()
}

#[test]
fn the_folder_holds_the_printed_json_and_a_page_that_needs_nothing_else() {
    let scratch = Scratch::new();
    let out = scratch.path("résultats 1/lamp");
    let printed = json(&["run", STUDY, "--set", "ambient.temperature=30 degC", "--out", &out]);
    let files = contents(&out);
    assert_eq!(printed, files["result.json"].parse::<serde_json::Value>().unwrap());
    assert_eq!(printed["format"], 1);
    assert!(printed["warnings"].is_array());
    for extension in [".csv", ".svg"] {
        assert!(files.keys().any(|name| name.ends_with(extension)), "no {extension} file");
    }
    let page = &files["report.html"];
    for piece in ["<svg", env!("CARGO_PKG_VERSION"), "--set &#34;ambient.temperature=30 degC&#34;"]
    {
        assert!(page.contains(piece), "`{piece}` is missing");
    }
    for piece in ["<script", "<link", "src=", "url(", "@import"] {
        assert!(!page.contains(piece), "the page has `{piece}`");
    }
}

#[test]
fn names_stay_text_on_the_terminal_the_page_and_in_tables() {
    let scratch = Scratch::new();
    let node = r#""=<i>hot</i>\u001b[2J""#;
    let link = format!("between = [{node}, \"ambient\"]\nresistance = \"2 K/W\"");
    let model = format!("format = 1\n[nodes.{node}]\nheat = \"1 W\"\n[[links]]\n{link}\n");
    let out = scratch.path("out");
    let outcome = run(&["thermal", "solve", &scratch.write("m.toml", model), "--out", &out]);
    assert!(outcome.stdout.contains("=<i>hot</i>\u{fffd}[2J"), "{}", outcome.stderr);
    let files = contents(&out);
    assert!(files.iter().any(|(name, text)| name.ends_with(".csv") && text.contains("'=<i>")));
    assert!(files.iter().any(|(name, text)| name.ends_with(".svg") && text.contains("&lt;i&gt;")));
    for (name, text) in &files {
        if name.ends_with(".csv") {
            assert!(!text.split([',', '\n']).any(|field| field.starts_with('=')), "{name}");
        } else if !name.ends_with(".json") {
            assert!(!text.contains("<i>") && !text.contains('\x1b'), "{name}");
        }
    }
}

#[test]
fn an_input_in_the_output_folder_is_not_overwritten() {
    let scratch = Scratch::new();
    let netlist = "divider\nV1 a 0 1\nR1 a 0 1\n.op\n";
    let input = scratch.write("result.json", netlist);
    refused(&["circuit", &input, "--out", &scratch.path("")], 2, &["result.json is an input"]);
    assert_eq!(contents(&scratch.path("")).into_values().collect::<Vec<_>>(), [netlist]);
}

#[test]
fn a_closed_pipe_is_no_error_and_the_files_are_still_written() {
    let scratch = Scratch::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = command(&["run", STUDY, "-vv", "--out", &scratch.path("")]);
    let status = command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
    assert_eq!(status.code(), Some(0));
    assert!(contents(&scratch.path(""))["report.html"].trim_end().ends_with("</html>"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_standard_output_is_an_error() {
    let full = fs::File::options().write(true).open("/dev/full").unwrap();
    let output = command(&["run", STUDY]).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write to standard output"));
}

/// A cap on the size of files fails the last and largest write as a full disk does. When its
/// signal is not ignored, it kills the program in mid-write as Ctrl-C does.
#[cfg(unix)]
#[test]
fn a_write_that_fails_or_is_killed_leaves_earlier_results_whole() {
    let scratch = Scratch::new();
    let out = scratch.path("out");
    json(&["run", STUDY, "--out", &out]);
    let earlier = contents(&out);
    // Shells count the cap in blocks of 512 or 1,024 bytes.
    let cap = format!("ulimit -c 0; ulimit -f {}", earlier["report.html"].len() / 1500);
    for (trap, code) in [("trap '' XFSZ;", Some(2)), ("", None)] {
        let mut capped = std::process::Command::new("sh");
        capped.args(["-c", &format!("{trap} {cap}; exec \"$0\" \"$@\"")]);
        capped.args([env!("CARGO_BIN_EXE_lampwear"), "run", STUDY, "--out", &out]);
        capped.args(["--set", "ambient.temperature=30 degC"]).current_dir(crate::support::root());
        assert_eq!(capped.stdout(Stdio::null()).output().unwrap().status.code(), code);
        let mut later = contents(&out);
        later.retain(|name, _| code.is_some() || !name.ends_with(".tmp"));
        assert!(later == earlier, "{:?}", later.keys());
    }
}
