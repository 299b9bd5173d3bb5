//! Timing whole processes, and the table of figures against their targets.

use std::process::Command;
use std::time::Instant;

use serde_json::Value;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub fn command(program: &str, arguments: &[&str]) -> Command {
    let mut command = Command::new(program);
    command.args(arguments).current_dir(ROOT);
    command
}

pub fn lampwear(arguments: &[&str]) -> Command {
    command(env!("CARGO_BIN_EXE_lampwear"), arguments)
}

pub struct Timed {
    /// The median wall time.
    pub seconds: f64,
    pub stdout: String,
}

impl Timed {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).expect("standard output is JSON")
    }
}

/// Repeats a process for about a second, at least once.
pub fn time(command: &mut Command) -> Timed {
    let mut times = Vec::new();
    loop {
        let started = Instant::now();
        let output = command.output().unwrap_or_else(|cause| panic!("{command:?}: {cause}"));
        times.push(started.elapsed().as_secs_f64());
        assert!(
            // A missed requirement is still an answer.
            matches!(output.status.code(), Some(0 | 1)),
            "{command:?}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        if times.iter().sum::<f64>() > 1.0 {
            times.sort_by(f64::total_cmp);
            let stdout = String::from_utf8_lossy(&output.stdout).into_owned();
            return Timed { seconds: times[times.len() / 2], stdout };
        }
    }
}

/// The peak resident memory of one run, from GNU time.
pub fn peak_megabytes(measured: &Command) -> f64 {
    let mut timed = command("/usr/bin/time", &["-f", "%M"]);
    let output = timed.arg(measured.get_program()).args(measured.get_args()).output();
    let stderr = output.expect("GNU time is installed").stderr;
    let kilobytes = String::from_utf8_lossy(&stderr).lines().last().and_then(|l| l.parse().ok());
    kilobytes.map(|size: f64| size / 1024.0).expect("GNU time prints the size last")
}

#[derive(Default)]
pub struct Table {
    missed: usize,
}

impl Table {
    pub fn at_least(&mut self, what: &str, figure: f64, target: f64) {
        self.row(what, figure, &format!("≥ {target}"), figure >= target);
    }

    pub fn at_most(&mut self, what: &str, figure: f64, target: f64) {
        self.row(what, figure, &format!("≤ {target}"), figure <= target);
    }

    /// A figure with no target.
    pub fn note(&mut self, what: &str, figure: f64) {
        self.row(what, figure, "", true);
    }

    pub fn all_met(&self) -> bool {
        self.missed == 0
    }

    fn row(&mut self, what: &str, figure: f64, target: &str, met: bool) {
        self.missed += usize::from(!met);
        let decimals = (2.0 - figure.abs().log10().floor()).clamp(0.0, 6.0) as usize;
        println!(
            "  {what:<72}{figure:>12.decimals$}  {target} {}",
            if met { "" } else { "MISSED" }
        );
    }
}
