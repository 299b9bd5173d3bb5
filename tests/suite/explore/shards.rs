//! One result for any split of a lot, and for any interruption.

use std::fs;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::{LOGNORMAL_RATE, plain_lamp};
use crate::support::{Scratch, command, json, refused, root, run};

fn read(folder: &str, name: &str) -> Vec<u8> {
    fs::read(format!("{folder}/{name}")).unwrap_or_else(|cause| panic!("{folder}/{name}: {cause}"))
}

#[track_caller]
fn assert_same_lot(a: &str, b: &str) {
    assert!(read(a, "samples.csv") == read(b, "samples.csv"), "the samples of {a} and {b} differ");
    let [a, b] = [a, b].map(|folder| String::from_utf8(read(folder, "result.json")).unwrap());
    assert_eq!(a, b);
}

/// Runs `lot` whole on one thread, whole on three, and as three shards.
pub fn assert_any_split_agrees(lot: &[&str]) {
    let scratch = Scratch::new();
    let [one, three, merged] = ["one", "three", "merged"].map(|name| scratch.path(name));
    json(&[lot, &["--threads", "1", "--out", &one]].concat());
    json(&[lot, &["--threads", "3", "--out", &three]].concat());
    let shards = [3, 1, 2].map(|number| {
        let out = scratch.path(&format!("shard-{number}"));
        json(&[lot, &["--shard", &format!("{number}/3"), "--out", &out]].concat());
        out
    });
    json(&["merge", &shards[0], &shards[1], &shards[2], "--out", &merged]);
    assert_same_lot(&one, &three);
    assert_same_lot(&one, &merged);
}

#[test]
fn threads_and_shards_give_the_same_bits_and_seeds_do_not() {
    let scratch = Scratch::new();
    let lot = ["montecarlo", &plain_lamp(&scratch, LOGNORMAL_RATE), "--samples", "500"];
    assert_any_split_agrees(&lot);
    let b10 = |seed| json(&[&lot[..], &["--seed", seed]].concat())["b10_h"].clone();
    assert_ne!(b10("1"), b10("2"));
}

#[test]
fn merge_refuses_missing_repeated_cut_off_and_mismatched_shards() {
    let scratch = Scratch::new();
    let study = plain_lamp(&scratch, LOGNORMAL_RATE);
    let shard = |name: &str, more: &[&str]| {
        let out = scratch.path(name);
        json(&[&["montecarlo", &study, "--samples", "40", "--out", &out], more].concat());
        out
    };
    let (first, second) = (shard("1", &["--shard", "1/2"]), shard("2", &["--shard", "2/2"]));
    refused(&["merge", &first], 2, &["shard 2/2 is missing"]);
    refused(&["merge", &first, &second, &first], 2, &["shard 1/2 is repeated"]);
    refused(&["merge", &first, &scratch.path("nowhere")], 2, &["holds no shard"]);
    for (more, difference) in [
        (&["--shard", "2/2", "--seed", "9"][..], "another seed"),
        (&["--shard", "2/3"], "another number of shards"),
        (&["--shard", "2/2", "--scenario", "led"], "another scenario"),
        (&["--shard", "2/2", "--set", "ambient.temperature=26 degC"], "another study"),
    ] {
        refused(&["merge", &first, &shard(difference, more)], 2, &[difference]);
    }
    let whole = String::from_utf8(read(&second, "samples.journal")).unwrap();
    let altered = whole.replacen("\"index\":25", "\"index\":26", 1);
    for damaged in [&whole[..whole.len() - 10], &altered] {
        scratch.write("2/samples.journal", damaged);
        refused(&["merge", &first, &second], 2, &["cut off", "19 of 20"]);
        shard("2", &["--shard", "2/2"]);
        assert_eq!(json(&["merge", &first, &second])["samples"], 40);
    }
}

#[test]
fn a_killed_run_resumes_to_the_same_result() {
    let scratch = Scratch::new();
    let study = plain_lamp(&scratch, LOGNORMAL_RATE);
    let [broken, unbroken] = ["broken", "unbroken"].map(|name| scratch.path(name));
    let lot = |out| ["montecarlo", &study, "--samples", "6000", "--threads", "1", "--out", out];
    json(&lot(&unbroken));
    let half = read(&unbroken, "samples.journal").len() as u64 / 2;

    let mut child = command(&lot(&broken)).stdout(Stdio::null()).spawn().unwrap();
    let (journal, started) = (format!("{broken}/samples.journal"), Instant::now());
    while fs::metadata(&journal).map_or(0, |file| file.len()) < half {
        assert!(started.elapsed() < Duration::from_secs(60), "the run makes no progress");
        std::thread::yield_now();
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let lines =
        |bytes: &[u8]| bytes.split(|&byte| byte == b'\n').filter(|it| it.ends_with(b"}")).count();
    let kept = fs::read(&journal).unwrap();

    // On a busy machine the run may have finished before the signal arrived.
    if lines(&kept) <= 6000 {
        refused(&[&lot(&broken)[..], &["--seed", "2"]].concat(), 2, &["unfinished", "--restart"]);
    }
    let resumed = run(&lot(&broken));
    assert!(resumed.stderr.contains("Resuming with"), "{}", resumed.stderr);
    assert_same_lot(&broken, &unbroken);
    let finished = fs::read(&journal).unwrap();
    assert!(finished.starts_with(&kept) && lines(&finished) == 6001, "a lamp was solved twice");
}

/// Writes a job array of three shards into a folder with an awkward name, has `submit` run the
/// script, and compares the merged lot with one run whole.
fn assert_job_array_agrees(submit: impl Fn(&str, &Scratch)) {
    let scratch = Scratch::new();
    let study = plain_lamp(&scratch, LOGNORMAL_RATE);
    let [out, whole] = ["it's a $lot", "whole"].map(|name| scratch.path(name));
    let lot = ["montecarlo", &study, "--samples", "300", "--seed", "7", "--set", "name=\"a\" `b`"];
    let written = json(&[&lot[..], &["--slurm", "3", "--out", &out]].concat());
    submit(written["script"].as_str().unwrap(), &scratch);
    let shards = [1, 2, 3].map(|number| format!("{out}/shard-{number}"));
    json(&["merge", &shards[0], &shards[1], &shards[2], "--out", &out]);
    json(&[&lot[..], &["--out", &whole]].concat());
    assert_same_lot(&out, &whole);
}

#[track_caller]
fn succeed(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
}

#[test]
#[cfg(unix)]
fn the_job_script_runs_each_shard() {
    assert_job_array_agrees(|script, _| {
        for task in ["1", "2", "3"] {
            succeed(Command::new("sh").arg(script).env("SLURM_ARRAY_TASK_ID", task));
        }
    });
}

#[test]
#[ignore = "needs root, and Debian's slurm-wlm, munge and iproute2"]
fn the_job_script_runs_on_slurm() {
    assert_job_array_agrees(|script, scratch| {
        let folder = scratch.path("slurm");
        let node = |action: &str| {
            let mut command = Command::new(root().join("scripts/slurm-node.sh"));
            command.args([action, &folder]).current_dir(scratch.path(""));
            command
        };
        succeed(&mut node("start"));
        let submitted = node("run").args(["timeout", "120", "sbatch", "--wait", script]).output();
        succeed(&mut node("stop"));
        let submitted = submitted.unwrap();
        assert!(submitted.status.success(), "{}", String::from_utf8_lossy(&submitted.stderr));
    });
}
