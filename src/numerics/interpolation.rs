//! Values between known points.

/// The weights, at `x`, of the polynomial through values at `knots`, which must differ.
pub(crate) fn lagrange(knots: &[f64], x: f64) -> impl Iterator<Item = f64> {
    knots.iter().enumerate().map(move |(index, knot)| {
        let others = knots.iter().enumerate().filter(|&(other, _)| other != index);
        others.map(|(_, other)| (x - other) / (knot - other)).product()
    })
}

/// The value and slope at `x` of straight lines between `points`, which come in rising order of x.
/// It is level outside them.
pub(crate) fn piecewise_linear(points: &[(f64, f64)], x: f64) -> (f64, f64) {
    let next = points.partition_point(|point| point.0 <= x);
    let before = points[next.saturating_sub(1)];
    let Some(after) = points.get(next).filter(|_| next > 0) else { return (before.1, 0.0) };
    let slope = (after.1 - before.1) / (after.0 - before.0);
    (before.1 + slope * (x - before.0), slope)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_knots_give_a_parabola_beyond_them_too() {
        let knots = [4.0, 0.0, 1.0];
        let value: f64 = lagrange(&knots, 7.0).zip(knots).map(|(weight, x)| weight * x * x).sum();
        assert!((value - 49.0).abs() < 1e-12);
    }

    #[test]
    fn lines_join_the_points_and_are_level_outside_them() {
        let points = [(0.0, 1.0), (2.0, 5.0), (4.0, 3.0)];
        for (x, expected) in
            [(-1.0, (1.0, 0.0)), (1.0, (3.0, 2.0)), (3.0, (4.0, -1.0)), (9.0, (3.0, 0.0))]
        {
            assert_eq!(piecewise_linear(&points, x), expected, "at {x}");
        }
    }
}
