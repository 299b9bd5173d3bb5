//! Follows the README, the tutorial and the guides as a reader would, each in an empty folder.
//!
//! Each `lampwear` or `cargo run` line of an `sh` block is run, as is each `$` line of a `console`
//! block. The other lines of `console` and `text` blocks, up to any `...`, must have been printed.
//! Any other block is saved to the file named last before it, or for a `diff` is applied to it.

use std::fs;
use std::path::PathBuf;

use super::succeed_in;
use crate::report::words;
use crate::support::{Scratch, root};

fn run_line(folder: &Scratch, line: &str) -> Option<String> {
    let arguments = |program| Some(words(line.strip_prefix(program)?.split(" #").next()?));
    if let Some(arguments) = arguments("cargo run --release -- ") {
        let outcome =
            crate::support::run(&arguments.iter().map(String::as_str).collect::<Vec<_>>());
        assert_eq!(outcome.code, Some(0), "{line}:\n{}", outcome.stderr);
        return Some(outcome.stdout);
    }
    Some(succeed_in(folder, &arguments("lampwear ")?))
}

/// The same word, or numbers within 0.5 % or one in the last digit shown.
fn is_alike(shown: &str, printed: &str) -> bool {
    let digits = |word: &str| word.trim_matches(['(', ')', ',', '.', ';']).replace(',', "");
    let (Ok(a), Ok(b)) = (digits(shown).parse::<f64>(), digits(printed).parse::<f64>()) else {
        return shown == printed;
    };
    let decimals = digits(shown).split_once('.').map(|(_, decimals)| decimals.len() as i32);
    let last_digit =
        decimals.filter(|_| !shown.contains('e')).map_or(0.0, |n| 1.01 * 0.1f64.powi(n));
    (a - b).abs() <= last_digit.max(0.005 * a.abs())
}

#[track_caller]
fn assert_shows(printed: &str, line: &str) {
    let shown: Vec<_> = line.trim_end_matches("...").split_whitespace().collect();
    let words: Vec<_> = printed.split_whitespace().collect();
    let is_match = |run: &[&str]| shown.iter().zip(run).all(|(a, b)| is_alike(a, b));
    let is_there = shown.is_empty() || words.windows(shown.len()).any(is_match);
    assert!(is_there, "`{line}` is missing from:\n{printed}");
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
    let mut printed = String::new();
    for pair in parts.chunks_exact(2) {
        let (language, block) = pair[1].split_once('\n').unwrap();
        let file = || pair[0].rsplit('`').nth(1).expect("a file name");
        match language {
            "sh" => printed = block.lines().filter_map(|line| run_line(folder, line)).collect(),
            "text" | "console" => block.lines().for_each(|line| match line.strip_prefix("$ ") {
                Some(command) => printed = run_line(folder, command).expect("a lampwear command"),
                None => assert_shows(&printed, line),
            }),
            // `python/tests` runs these.
            "python" => {}
            "diff" => apply(&folder.path(file()), block),
            _ => drop(folder.write(file(), block)),
        }
    }
}

#[test]
fn the_readme_shows_what_its_commands_print_and_draw() {
    let folder = Scratch::new();
    follow("README.md", &folder);
    let drawn = fs::read_to_string(folder.path("results/light.svg")).unwrap();
    let shown = fs::read_to_string(root().join("docs/pictures/light.svg")).unwrap();
    let labels = |svg: &str| -> String {
        let texts = svg.lines().filter_map(|line| line.strip_suffix("</text>")?.rsplit('>').next());
        texts.collect::<Vec<_>>().join(" ")
    };
    assert_shows(&labels(&drawn), &labels(&shown));
}

fn pages_in(folder: &str) -> impl Iterator<Item = PathBuf> {
    let paths = fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|end| end == "md"))
}

#[test]
fn each_guide_works_in_an_empty_folder() {
    assert_eq!(pages_in("docs/guides").count(), 4);
    pages_in("docs/guides").for_each(|page| follow(&page.to_string_lossy(), &Scratch::new()));
}

#[test]
fn every_link_of_the_manual_leads_to_a_file() {
    let pages = pages_in("docs").chain(pages_in("docs/guides"));
    let mut broken = Vec::new();
    for page in pages.chain([root().join("README.md")]) {
        for rest in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let target = rest.split([')', '#']).next().unwrap();
            if !target.contains("://") && !page.parent().unwrap().join(target).exists() {
                broken.push(format!("{}: {target}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_tutorial_leads_from_an_empty_folder_to_a_report_without_placeholders() {
    let folder = Scratch::new();
    follow("docs/tutorial.md", &folder);
    let report = fs::read_to_string(folder.path("review/report.html")).unwrap();
    assert!(report.contains("<svg") && !report.contains("placeholder"));
}
