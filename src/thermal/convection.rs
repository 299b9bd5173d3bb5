//! Natural convection in still, dry air at one atmosphere, from published correlations.

use std::ops::RangeInclusive;

use crate::units::{GRAVITY, ZERO_CELSIUS};

/// Film temperatures, in kelvin, over which the properties of air hold to about 2 %.
const FILM_RANGE: RangeInclusive<f64> = 200.0..=600.0;

/// What the air flows past. Each says which length it is measured by.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    /// By its height. Nu = (0.825 + 0.387·Ra^⅙ / (1 + (0.492/Pr)^(9/16))^(8/27))², Ra ≤ 1e12.
    /// Churchill and Chu 1975, doi:10.1016/0017-9310(75)90243-4.
    VerticalPlate,
    /// By area over perimeter. Where buoyancy lifts the air away, Nu is the greater of 0.54·Ra^¼
    /// and 0.15·Ra^⅓ (1e4 ≤ Ra ≤ 1e11); where it traps it, 0.52·Ra^⅕ (1e4 ≤ Ra ≤ 1e9). Incropera
    /// et al., *Fundamentals of Heat and Mass Transfer*, chapter 9.
    HorizontalPlate { facing_up: bool },
    /// By its diameter. Nu = (0.6 + 0.387·Ra^⅙ / (1 + (0.559/Pr)^(9/16))^(8/27))², Ra ≤ 1e12.
    /// Churchill and Chu 1975, doi:10.1016/0017-9310(75)90222-7.
    HorizontalCylinder,
    /// By its diameter. Nu = 2 + 0.589·Ra^¼ / (1 + (0.469/Pr)^(9/16))^(4/9), Ra ≤ 1e11.
    /// Churchill, in Incropera et al., chapter 9.
    Sphere,
    /// Vertical parallel fins, by the gap S between them. With El = Ra·S/`height`,
    /// Nu = (576/El² + 2.873/√El)^−½ in laminar flow. Bar-Cohen and Rohsenow 1984,
    /// doi:10.1115/1.3246622.
    Fins { height: f64, blade: Option<Blade> },
}

/// A fin's section, which sets its efficiency tanh(mL)/(mL), with m = √(2h/(k·t)).
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Blade {
    /// From root to tip, m.
    pub depth: f64,
    pub thickness: f64,
    /// W/(m·K).
    pub conductivity: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Convection {
    pub shape: Shape,
    /// The shape's own length, m.
    pub length: f64,
    /// Wetted area, m².
    pub area: f64,
}

/// The boundary layer, at the mean of the surface and air temperatures.
struct Film {
    rayleigh: f64,
    prandtl: f64,
    conductivity: f64,
}

impl Convection {
    /// W/K, at these temperatures.
    pub fn conductance(&self, surface: f64, air: f64) -> f64 {
        let film = self.film(surface, air);
        let nusselt = self.nusselt(film.rayleigh, film.prandtl, surface >= air);
        let coefficient = nusselt * film.conductivity / self.length;
        let efficiency = match self.shape {
            Shape::Fins { blade: Some(Blade { depth, thickness, conductivity }), .. } => {
                let reach = depth * (2.0 * coefficient / (conductivity * thickness)).sqrt();
                reach.tanh() / reach
            }
            _ => 1.0,
        };
        efficiency * coefficient * self.area
    }

    /// How these temperatures leave the correlation's range, if they do.
    pub fn out_of_range(&self, surface: f64, air: f64) -> Option<String> {
        let film = 0.5 * (surface + air);
        if !FILM_RANGE.contains(&film) {
            let (low, high) = FILM_RANGE.into_inner();
            return Some(format!("the air film is at {film:.0} K, outside {low} to {high} K"));
        }
        let (low, high) = match self.shape {
            Shape::VerticalPlate | Shape::HorizontalCylinder => (0.0, 1e12),
            Shape::HorizontalPlate { facing_up } if facing_up == (surface >= air) => (1e4, 1e11),
            Shape::HorizontalPlate { .. } => (1e4, 1e9),
            Shape::Sphere => (0.0, 1e11),
            Shape::Fins { height, .. } => (0.0, 1e9 * (self.length / height).powi(3)),
        };
        let rayleigh = self.film(surface, air).rayleigh;
        let carries_heat = (surface - air).abs() > 0.1;
        (carries_heat && !(low..=high).contains(&rayleigh)).then(|| {
            format!("the Rayleigh number is {rayleigh:.1e}, outside {low:.0e} to {high:.0e}")
        })
    }

    /// An ideal gas with Sutherland's laws for viscosity and conductivity.
    fn film(&self, surface: f64, air: f64) -> Film {
        const SPECIFIC_HEAT: f64 = 1007.0;
        let temperature = 0.5 * (surface + air);
        let ratio = temperature / ZERO_CELSIUS;
        let sutherland = |constant: f64| {
            ratio * ratio.sqrt() * (ZERO_CELSIUS + constant) / (temperature + constant)
        };
        let (viscosity, conductivity) = (1.716e-5 * sutherland(110.4), 0.0241 * sutherland(194.0));
        let density = 101_325.0 / (287.05 * temperature);
        let prandtl = viscosity * SPECIFIC_HEAT / conductivity;
        let buoyancy = GRAVITY * (surface - air).abs() / temperature;
        let grashof = buoyancy * self.length.powi(3) * (density / viscosity).powi(2);
        Film { rayleigh: grashof * prandtl, prandtl, conductivity }
    }

    fn nusselt(&self, rayleigh: f64, prandtl: f64, heated: bool) -> f64 {
        // Keeps the conductance above zero when there is no temperature difference yet.
        let rayleigh = rayleigh.max(1e-6);
        let damping = |constant: f64| 1.0 + (constant / prandtl).powf(9.0 / 16.0);
        let churchill_chu = |still: f64, constant: f64| {
            (still + 0.387 * rayleigh.powf(1.0 / 6.0) / damping(constant).powf(8.0 / 27.0)).powi(2)
        };
        match self.shape {
            Shape::VerticalPlate => churchill_chu(0.825, 0.492),
            Shape::HorizontalCylinder => churchill_chu(0.6, 0.559),
            Shape::HorizontalPlate { facing_up } if facing_up == heated => {
                (0.54 * rayleigh.sqrt().sqrt()).max(0.15 * rayleigh.cbrt())
            }
            Shape::HorizontalPlate { .. } => 0.52 * rayleigh.powf(0.2),
            Shape::Sphere => 2.0 + 0.589 * rayleigh.sqrt().sqrt() / damping(0.469).powf(4.0 / 9.0),
            Shape::Fins { height, .. } => {
                let elenbaas = rayleigh * self.length / height;
                (576.0 / elenbaas.powi(2) + 2.873 / elenbaas.sqrt()).sqrt().recip()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unit(shape: Shape) -> Convection {
        Convection { shape, length: 1.0, area: 1.0 }
    }

    #[test]
    fn the_vertical_plate_gives_the_benchmark_nusselt_number() {
        let nusselt = unit(Shape::VerticalPlate).nusselt(2.63e9 * 0.69, 0.69, true);
        assert!((nusselt / 147.162 - 1.0).abs() < 1e-5, "{nusselt}");
    }

    #[test]
    fn air_matches_its_tabulated_properties() {
        // Temperature, kinematic viscosity, diffusivity and conductivity; Incropera, table A.4.
        for (film, viscosity, diffusivity, conductivity) in
            [(300.0, 15.89e-6, 22.5e-6, 0.0263), (400.0, 26.41e-6, 38.3e-6, 0.0338)]
        {
            let ours = unit(Shape::Sphere).film(film + 5.0, film - 5.0);
            let rayleigh = GRAVITY * 10.0 / (film * viscosity * diffusivity);
            assert!((ours.conductivity / conductivity - 1.0).abs() < 0.02);
            // The coefficient goes with the fourth root.
            assert!(((ours.rayleigh / rayleigh).powf(0.25) - 1.0).abs() < 0.02);
        }
    }

    #[test]
    fn each_shape_meets_its_known_limits() {
        let fins = unit(Shape::Fins { height: 1.0, blade: None });
        assert!((fins.nusselt(0.1, 0.7, true) / (0.1 / 24.0) - 1.0).abs() < 1e-3);
        assert!((fins.nusselt(1e8, 0.7, true) / (0.59 * 100.0) - 1.0).abs() < 1e-3);
        assert!((unit(Shape::Sphere).nusselt(0.0, 0.7, true) - 2.0).abs() < 0.02);
        // Morgan's independent fit for cylinders, Nu = 0.48·Ra^¼.
        let cylinder = unit(Shape::HorizontalCylinder).nusselt(1e6, 0.7, true);
        assert!((cylinder / (0.48 * 1e6_f64.powf(0.25)) - 1.0).abs() < 0.06);
    }

    #[test]
    fn a_cold_plate_facing_down_is_a_hot_plate_facing_up() {
        let plate = |facing_up| unit(Shape::HorizontalPlate { facing_up });
        assert_eq!(plate(true).conductance(340.0, 300.0), plate(false).conductance(300.0, 340.0));
        assert!(
            plate(true).conductance(340.0, 300.0) > 2.0 * plate(false).conductance(340.0, 300.0)
        );
    }
}
