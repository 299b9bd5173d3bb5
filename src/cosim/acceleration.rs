//! Anderson acceleration of the temperature loop, which remembers earlier operating points.

/// How many secants are kept. A lamp's temperatures move in only a few independent ways.
const MEMORY: usize = 4;
/// A secant is dropped when less than this share of it is new.
const INDEPENDENCE: f64 = 0.02;

/// How the loop's residual and its output changed between two iterations.
#[derive(Debug, Clone)]
struct Secant {
    residual: Vec<f64>,
    output: Vec<f64>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Accelerator {
    /// Newest first.
    secants: Vec<Secant>,
    /// The last iteration's residual and output.
    last: Option<Secant>,
}

impl Accelerator {
    /// Begins another operating point, keeping what was learnt about the loop's gain.
    pub fn begin(&mut self) {
        self.last = None;
    }

    pub fn forget(&mut self) {
        self.secants.clear();
    }

    /// Notes that the loop turned `input` into `output`.
    pub fn record(&mut self, input: &[f64], output: &[f64]) {
        let now = Secant { residual: difference(output, input), output: output.to_vec() };
        if let Some(before) = &self.last {
            let residual = difference(&now.residual, &before.residual);
            self.secants.truncate(MEMORY - 1);
            self.secants.insert(0, Secant { residual, output: difference(output, &before.output) });
        }
        self.last = Some(now);
    }

    /// The best next input after [`Self::record`].
    ///
    /// `None` if the fixed point ahead repels, as it does in thermal runaway: a real lamp follows
    /// the plain iteration away from it.
    pub fn propose(&self) -> Option<Vec<f64>> {
        let last = self.last.as_ref()?;
        let mut next = last.output.clone();
        let mut basis: Vec<Secant> = Vec::new();
        for secant in &self.secants {
            let mut fresh = secant.clone();
            for known in &basis {
                let overlap = dot(&fresh.residual, &known.residual);
                add(&mut fresh.residual, -overlap, &known.residual);
                add(&mut fresh.output, -overlap, &known.output);
            }
            let size = dot(&fresh.residual, &fresh.residual).sqrt();
            if size > INDEPENDENCE * dot(&secant.residual, &secant.residual).sqrt() {
                fresh.residual.iter_mut().chain(&mut fresh.output).for_each(|value| *value /= size);
                add(&mut next, -dot(&last.residual, &fresh.residual), &fresh.output);
                basis.push(fresh);
            }
        }
        let along_residual = dot(&difference(&next, &last.output), &last.residual);
        (along_residual + dot(&last.residual, &last.residual) > 0.0).then_some(next)
    }
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add(to: &mut [f64], weight: f64, other: &[f64]) {
    to.iter_mut().zip(other).for_each(|(to, other)| *to += weight * other);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_linear_loop_of_two_is_solved_in_three_steps_and_the_next_one_in_one() {
        let mut accelerator = Accelerator::default();
        let mut x = vec![0.0, 0.0];
        for (load, steps) in [(1.0, 3), (2.0, 1)] {
            accelerator.begin();
            for _ in 0..steps {
                accelerator.record(&x, &[load + 0.5 * x[0] + 0.2 * x[1], load - 1.5 * x[1]]);
                x = accelerator.propose().unwrap();
            }
            assert!((x[0] - 2.16 * load).abs() + (x[1] - 0.4 * load).abs() < 1e-12, "{x:?}");
        }
    }

    #[test]
    fn a_repelling_fixed_point_is_not_proposed() {
        let mut accelerator = Accelerator::default();
        accelerator.record(&[1.0], &[2.0]);
        accelerator.record(&[2.0], &[4.0]);
        assert_eq!(accelerator.propose(), None);
    }
}
