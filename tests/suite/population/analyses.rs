//! The analyses of many lamps, called from Rust.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use lampwear::analysis::{self, LimitOptions, MonteCarloOptions, ReliabilityOptions, SweepOptions};
use lampwear::{Context, ErrorKind, Study};
use serde_json::Value;

use super::{HAZARD, has_warning, lamp};
use crate::support::{Scratch, json, root};

const TOLERANCE: &str = "[[tolerances]]\nkey = 'ambient.temperature'\ndeviation = '3 K'";

fn lot(out: Option<String>) -> MonteCarloOptions {
    let mut options = MonteCarloOptions::default();
    (options.samples, options.threads, options.out) = (300, Some(1), out.map(Into::into));
    options
}

#[test]
fn a_cancelled_lot_keeps_its_lamps_and_resumes_after_other_analyses() {
    static CONTEXT: OnceLock<Context> = OnceLock::new();
    static MOST_DONE: AtomicU64 = AtomicU64::new(0);
    let context = CONTEXT.get_or_init(|| {
        Context::new().on_progress(|progress| {
            if progress.label == "lamps"
                && MOST_DONE.fetch_max(progress.done, Ordering::Relaxed) >= 100
            {
                CONTEXT.wait().cancel();
            }
        })
    });
    let scratch = Scratch::new();
    let study = Study::open(lamp(&scratch, &format!("{HAZARD}{TOLERANCE}"))).unwrap();
    let saved = lot(Some(scratch.path("lot")));
    assert_eq!(
        analysis::montecarlo(&study, &saved, context).unwrap_err().kind(),
        ErrorKind::Cancelled
    );

    // The files that this reads must not become part of the first lot's identity.
    let (shared, other) =
        (Context::new(), Study::open(root().join("studies/sun2017_bulb.toml")).unwrap());
    analysis::montecarlo(&other, &lot(None), &shared).unwrap();
    let resumed = analysis::montecarlo(&study, &saved, &shared).unwrap();
    assert_eq!(resumed.resumed_lamps() as u64, MOST_DONE.load(Ordering::Relaxed));
    assert!((100..110).contains(&resumed.resumed_lamps()));
    let unbroken = analysis::montecarlo(&study, &lot(None), &Context::new()).unwrap();
    assert_eq!(resumed.to_json(), unbroken.to_json());
    assert!(resumed.lamps().map(|lamp| lamp.life_h).eq(unbroken.lamps().map(|lamp| lamp.life_h)));
    assert_eq!(resumed.files_read(), unbroken.files_read());
}

#[test]
fn analyses_side_by_side_give_what_their_commands_give_alone() {
    let scratch = Scratch::new();
    let path = lamp(&scratch, &format!("{HAZARD}{TOLERANCE}"));
    let (study, context) = (Study::open(&path).unwrap(), Context::new());
    let (mut reliability, mut sweep, mut limit) =
        (ReliabilityOptions::default(), SweepOptions::default(), LimitOptions::default());
    reliability.samples = Some(50);
    sweep.vary = vec!["ambient.temperature=20,30 degC".into()];
    (limit.vary, limit.life) = ("leds.decay.rate".into(), Some("20000 h".into()));
    let answers = std::thread::scope(|scope| {
        [
            scope
                .spawn(|| analysis::reliability(&study, &reliability, &context).unwrap().to_json()),
            scope.spawn(|| analysis::montecarlo(&study, &lot(None), &context).unwrap().to_json()),
            scope.spawn(|| analysis::sweep(&study, &sweep, &context).unwrap().to_json()),
            scope.spawn(|| analysis::limit(&study, &limit, &context).unwrap().to_json()),
        ]
        .map(|thread| thread.join().unwrap())
    });
    let commands = [
        &["reliability", &path, "--samples", "50"][..],
        &["montecarlo", &path, "--samples", "300"],
        &["sweep", &path, "--vary", "ambient.temperature=20,30 degC"],
        &["limit", &path, "--vary", "leds.decay.rate", "--life", "20000 h"],
    ];
    for (answer, command) in answers.iter().zip(commands) {
        assert_eq!(serde_json::from_str::<Value>(answer).unwrap(), json(command), "{command:?}");
    }
}

#[test]
fn options_are_checked_without_a_command_line() {
    let scratch = Scratch::new();
    let study = Study::open(lamp(&scratch, "")).unwrap();
    let changes: [fn(&mut MonteCarloOptions); 4] = [
        |options| options.samples = 0,
        |options| options.threads = Some(0),
        |options| options.shard = Some("3/2".into()),
        |options| options.at = Some("-1 h".into()),
    ];
    for change in changes {
        let mut options = lot(None);
        change(&mut options);
        let error = analysis::montecarlo(&study, &options, &Context::new()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input, "{options:?}");
    }
    assert!(analysis::sweep(&study, &SweepOptions::default(), &Context::new()).is_err());
}

#[test]
fn a_job_array_past_slurms_usual_size_is_warned_of() {
    let scratch = Scratch::new();
    let (study, out) = (lamp(&scratch, TOLERANCE), scratch.path("lot"));
    for (shards, is_too_large) in [("1000", false), ("1001", true)] {
        let written =
            json(&["montecarlo", &study, "--samples", "5000", "--slurm", shards, "--out", &out]);
        assert_eq!(has_warning(&written, "large_job_array"), is_too_large);
    }
}
