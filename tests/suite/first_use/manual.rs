//! Follows the README and the tutorial as a reader would.
//!
//! In an `sh` block each `lampwear` or `cargo run` line is run. In a `console` block each line
//! after a `$` is run, and must print the lines shown under it, apart from `...`. Any other block
//! is saved to the file named last in the sentence before it, or for a `diff` is applied to it.

use std::fs;

use super::succeed_in;
use crate::report::words;
use crate::support::{Scratch, root};

fn run_line(folder: &Scratch, line: &str) -> Option<String> {
    let programs = ["lampwear ", "cargo run --release -- "];
    let arguments = programs.iter().find_map(|program| line.strip_prefix(program))?;
    Some(succeed_in(folder, &words(arguments.split(" #").next()?)))
}

fn replay(folder: &Scratch, block: &str) {
    let mut printed = String::new();
    for line in block.lines() {
        if let Some(command) = line.strip_prefix("$ ") {
            printed = run_line(folder, command).expect("a lampwear command");
        } else if line.trim() != "..." {
            let shown = line.trim_end_matches("...");
            assert!(printed.contains(shown), "`{shown}` is missing from:\n{printed}");
        }
    }
}

fn apply(path: &str, diff: &str) {
    let mut text = fs::read_to_string(path).unwrap();
    for hunk in diff.split("@@\n") {
        let side = |left_out: char| -> String {
            let kept = hunk.lines().filter(|line| !line.starts_with(left_out));
            kept.flat_map(|line| [line.get(1..).unwrap_or(""), "\n"]).collect()
        };
        assert!(text.contains(&side('+')), "{path} lacks:\n{}", side('+'));
        text = text.replacen(&side('+'), &side('-'), 1);
    }
    fs::write(path, text).unwrap();
}

fn follow(page: &str, folder: &Scratch) {
    let page = fs::read_to_string(root().join(page)).unwrap();
    let parts: Vec<&str> = page.split("```").collect();
    for pair in parts.chunks_exact(2) {
        let (language, block) = pair[1].split_once('\n').unwrap();
        let file = || pair[0].rsplit('`').nth(1).expect("a file name");
        match language {
            "sh" => block.lines().for_each(|line| drop(run_line(folder, line))),
            "console" => replay(folder, block),
            "diff" => apply(&folder.path(file()), block),
            _ => drop(folder.write(file(), block)),
        }
    }
}

#[test]
fn the_readme_shows_what_its_commands_print_and_draw() {
    let folder = Scratch::new();
    succeed_in(&folder, &["init", "all"]);
    follow("README.md", &folder);
    let drawn = fs::read_to_string(folder.path("results/light.svg")).unwrap();
    let shown = fs::read_to_string(root().join("docs/light.svg")).unwrap();
    let labels = |svg: &str| -> Vec<String> {
        let texts = svg.lines().filter_map(|line| line.strip_suffix("</text>")?.rsplit('>').next());
        texts.map(str::to_owned).collect()
    };
    assert_eq!(labels(&shown), labels(&drawn), "docs/light.svg is out of date");
}

#[test]
fn the_tutorial_leads_from_an_empty_folder_to_a_report_without_placeholders() {
    let folder = Scratch::new();
    follow("docs/tutorial.md", &folder);
    let report = fs::read_to_string(folder.path("review/report.html")).unwrap();
    assert!(report.contains("<svg") && !report.contains("placeholder"));
}
