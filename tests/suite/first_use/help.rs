use std::fs;

use crate::report::words;
use crate::support::{json, root, run};

/// Every command and subcommand, as the words that call it, with its help.
fn helps(path: &[&str]) -> Vec<(String, String)> {
    let help = run(&[path, &["--help"]].concat()).stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next()).filter(|n| *n != "help");
    let mut all: Vec<_> = names.flat_map(|name| helps(&[path, &[name]].concat())).collect();
    all.push((path.join(" "), help));
    all
}

#[test]
fn each_help_has_an_example_with_real_options_and_files() {
    let all = helps(&[]);
    assert!(all.iter().any(|(name, _)| name == "thermal zth"));
    for (name, help) in all {
        let (_, examples) = help.split_once("\nExample").unwrap_or_else(|| panic!("{name}: none"));
        let examples = examples.replace("\\\n", " ");
        let examples: Vec<_> =
            examples.lines().filter_map(|l| l.strip_prefix("  lampwear ")).collect();
        assert!(examples.iter().any(|example| example.starts_with(&name)), "{name} has no example");
        for example in examples {
            let words = words(example.split(" > ").next().unwrap());
            let arguments: Vec<&str> = words.iter().map(String::as_str).chain(["--help"]).collect();
            // Arguments are read in order, so a wrong one is met before `--help`.
            let outcome = run(&arguments);
            assert_eq!(outcome.code, Some(0), "{example}\n{}", outcome.stderr);
            for word in &words {
                let folder = word.split_once('/').map(|(folder, _)| root().join(folder));
                let is_shipped = folder.is_some_and(|folder| folder.is_dir());
                assert!(!is_shipped || root().join(word).exists(), "{example}: no {word}");
            }
        }
    }
}

#[test]
fn the_manual_lists_every_command() {
    let page = fs::read_to_string(root().join("docs/commands.md")).unwrap();
    for (name, help) in helps(&[]) {
        assert!(help.contains("Commands:") || page.contains(&format!("`{name}")), "{name}");
    }
}

#[test]
fn completions_know_the_options_of_subcommands() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = run(&["completions", shell]).stdout;
        for word in ["montecarlo", "zth", "scenario", "json"] {
            assert!(script.contains(word), "{word} is missing for {shell}");
        }
        assert_eq!(json(&["completions", shell])["script"], script);
    }
}
