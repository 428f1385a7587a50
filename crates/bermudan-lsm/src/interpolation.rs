//! Values along whole paths, with the schemes of Dhandapani and Jain between exercise dates.

use bermudan_core::{Result, SpotRange, TIME_TOLERANCE, Valuer};
use bermudan_market::Paths;

use crate::Lsm;
use crate::training::{Date, rows};

/// How a path is valued at a time between two exercise dates.
///
/// Each interpolation is linear in time. In the first period it starts from the price, and in the
/// last it ends on the payoff.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Interpolation {
    /// No interpolation: a regression at that very time, as [`Lsm`] gives when used as a valuer.
    TrueFit,
    /// Between the path's values on the two dates. It reads the path's future.
    OptionValue,
    /// Between the path's hold values on the two dates. It reads the path's future.
    ContinuationValue,
    /// Between the two dates' polynomials, evaluated at the path's present spot.
    Parameters,
}

impl Lsm {
    /// The value on each path at each of its times, indexed `[time][path]` and undiscounted.
    ///
    /// A path counts its payoff on the date that it is exercised, and zero afterwards.
    ///
    /// # Errors
    ///
    /// If the times of `paths` lack an exercise date after today, or a value is not finite.
    pub fn path_values(&self, paths: &Paths, scheme: Interpolation) -> Result<Vec<Vec<f64>>> {
        let (dates, count) = (self.dates(), paths.count());
        let date_spots = rows(paths, &dates.iter().map(|date| date.time).collect::<Vec<_>>())?;
        let mut alive = vec![!self.is_exercised_today()?; count];
        let mut passed = 0;
        let mut table = Vec::with_capacity(paths.times().len());
        for (&time, spots) in paths.times().iter().zip(paths.spots()) {
            while let Some(date) =
                dates.get(passed).filter(|date| date.time < time - TIME_TOLERANCE)
            {
                for (alive, &spot) in alive.iter_mut().zip(date_spots[passed]) {
                    *alive &= !date.rule.ranges().iter().any(|range| range.contains(spot));
                }
                passed += 1;
            }
            let mut values = vec![0.0; count];
            let inside = time > TIME_TOLERANCE && scheme != Interpolation::TrueFit;
            match dates.get(passed).filter(|next| inside && next.time > time + TIME_TOLERANCE) {
                None => self.values(time, spots, &mut values)?,
                Some(next) => {
                    let end = |at: usize| {
                        let own = scheme == Interpolation::Parameters;
                        self.end_values(
                            scheme,
                            &dates[at],
                            if own { spots } else { date_spots[at] },
                        )
                    };
                    let (start, before) = match passed.checked_sub(1) {
                        Some(last) => (dates[last].time, end(last)?),
                        None => (0.0, vec![self.price(); count]),
                    };
                    let share = (time - start) / (next.time - start);
                    for ((value, before), after) in values.iter_mut().zip(before).zip(end(passed)?)
                    {
                        *value = before + share * (after - before);
                    }
                }
            }
            if time > TIME_TOLERANCE {
                values
                    .iter_mut()
                    .zip(&alive)
                    .filter(|(_, alive)| !**alive)
                    .for_each(|(v, _)| *v = 0.0);
            }
            table.push(values);
        }
        Ok(table)
    }

    /// What `scheme` interpolates, on one of the two dates.
    fn end_values(&self, scheme: Interpolation, date: &Date, spots: &[f64]) -> Result<Vec<f64>> {
        if scheme == Interpolation::OptionValue || date.hold.is_none() {
            return date.values(self.contract(), spots);
        }
        let mut values = vec![0.0; spots.len()];
        self.hold_values(date.time, spots, &mut values)?;
        Ok(values)
    }

    fn is_exercised_today(&self) -> Result<bool> {
        let Some(date) = self.contract().schedule().position(0.0) else { return Ok(false) };
        Ok(!self.exercise_region(date, SpotRange::new(self.spot(), self.spot())?)?.is_empty())
    }
}
