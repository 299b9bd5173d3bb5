//! Rainflow counting: a history of temperatures as a set of cycles (ASTM E1049, section 5.4.4).

/// A swing between two temperatures, in kelvin.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Cycle {
    pub swing: f64,
    pub peak: f64,
    /// One for a closed loop, and a half for a swing that does not come back.
    pub count: f64,
}

impl Cycle {
    fn between(from: f64, to: f64, count: f64) -> Self {
        Self { swing: (to - from).abs(), peak: from.max(to), count }
    }
}

/// The cycles of a history. What stays open at either end counts as half-cycles.
fn count(history: impl IntoIterator<Item = f64>) -> Vec<Cycle> {
    let (mut cycles, mut open) = (Vec::new(), Vec::<f64>::new());
    for value in history {
        match open[..] {
            [.., last] if value == last => continue,
            // Still moving the same way, so the last value was no reversal.
            [.., before, ref mut last] if (value > *last) == (*last > before) => *last = value,
            _ => open.push(value),
        }
        while let [.., first, second, third] = open[..]
            && (third - second).abs() >= (second - first).abs()
        {
            let length = open.len();
            let holds_start = length == 3;
            cycles.push(Cycle::between(first, second, if holds_start { 0.5 } else { 1.0 }));
            open.drain(length - 3..length - if holds_start { 2 } else { 1 });
        }
    }
    cycles.extend(open.windows(2).map(|pair| Cycle::between(pair[0], pair[1], 0.5)));
    cycles
}

/// The cycles in one period of a history that repeats. It is counted from its highest value round
/// to the same, so that the half-cycles at its two ends meet as they do in service.
pub(crate) fn count_cycles(period: &[f64]) -> Vec<Cycle> {
    let highest = (0..period.len()).max_by(|&a, &b| period[a].total_cmp(&period[b]));
    highest.map_or_else(Vec::new, |at| count(period[at..].iter().chain(&period[..=at]).copied()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The load history of ASTM E1049, figure 6.
    const EXAMPLE: [f64; 9] = [-2.0, 1.0, -3.0, 5.0, -1.0, 3.0, -4.0, 4.0, -2.0];

    /// The count of each swing from 1 to 9.
    fn by_swing(cycles: &[Cycle]) -> [f64; 9] {
        let mut counts = [0.0; 9];
        cycles.iter().for_each(|cycle| counts[cycle.swing as usize - 1] += cycle.count);
        counts
    }

    #[test]
    fn the_astm_example_gives_its_published_counts() {
        assert_eq!(by_swing(&count(EXAMPLE)), [0.0, 0.0, 0.5, 1.5, 0.0, 0.5, 0.0, 1.0, 0.5]);
    }

    #[test]
    fn points_between_reversals_change_nothing() {
        let filled = EXAMPLE.windows(2).flat_map(|pair| {
            [0.0, 0.0, 0.25, 0.5, 1.0].map(|share| pair[0] + share * (pair[1] - pair[0]))
        });
        assert_eq!(count(filled), count(EXAMPLE));
    }

    #[test]
    fn a_period_counts_as_each_further_repeat_of_it_does() {
        let [three, four] = [3, 4].map(|repeats| by_swing(&count(EXAMPLE.repeat(repeats))));
        let added: [f64; 9] = std::array::from_fn(|swing| four[swing] - three[swing]);
        assert_eq!(by_swing(&count_cycles(&EXAMPLE)), added);
        assert_eq!(added, [0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0, 0.0, 1.0]);
        assert_eq!(count_cycles(&[300.0, 300.0]), []);
    }
}
