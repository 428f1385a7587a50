//! A model that the crate does not know, defined as a user would.

use approx::assert_abs_diff_eq;
use bermudan_analytics::{CharacteristicModel, Complex64, Cos};
use bermudan_core::{Bermudan, Result, Schedule, Valuer};
use statrs::function::gamma::gamma;

/// Carr, Geman, Madan and Yor's pure-jump model.
#[derive(Clone)]
struct Cgmy {
    spot: f64,
    rate: f64,
    parameters: [f64; 4],
}

impl Cgmy {
    fn jumps(&self, iu: Complex64) -> Complex64 {
        let [c, g, m, y] = self.parameters;
        c * gamma(-y) * ((m - iu).powf(y) - m.powf(y) + (g + iu).powf(y) - g.powf(y))
    }
}

impl CharacteristicModel for Cgmy {
    fn spot(&self) -> f64 {
        self.spot
    }

    fn discount(&self, from: f64, to: f64) -> Result<f64> {
        Ok((-self.rate * (to - from)).exp())
    }

    fn exponents(&self, from: f64, to: f64, values: &mut [Complex64]) -> Result<()> {
        let drift = self.rate - self.jumps(Complex64::ONE).re;
        for value in values {
            let iu = Complex64::I * *value;
            *value = (iu * drift + self.jumps(iu)) * (to - from);
        }
        Ok(())
    }
}

#[test]
fn meets_fang_and_oosterlees_price() {
    let model = Cgmy { spot: 100.0, rate: 0.1, parameters: [1.0, 5.0, 5.0, 1.5] };
    let put = Bermudan::put(80.0, Schedule::evenly(1.0, 10).unwrap()).unwrap();
    assert_abs_diff_eq!(
        Cos::builder().fit(&put, &model).unwrap().price(),
        28.82978199,
        epsilon = 1e-8
    );
}
