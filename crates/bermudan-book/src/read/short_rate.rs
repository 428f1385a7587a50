//! A currency's `hull_white` and `swaption_vols`.

use bermudan_core::check;
use bermudan_core::limits::MAX_YEARS;
use bermudan_input::words::choose;
use bermudan_input::{Cell, Notation, When, reason};
use bermudan_market::{HullWhite, MeanReversion, RateCurve};
use bermudan_rates::CalibrateAt;
use bermudan_risk::{Discount, Quoted, RateQuotes, RateVols, RealWorldRate, Reversion};

use super::curve;
use super::rate_fields::{fraction_or_basis_points, when};
use super::reader::{Entry, Reader, Section, fraction};
use super::swaption_vols::DOUBTFUL_VOL;
use crate::Problem;

/// The keys of `[market]` and of each currency that are read here.
pub(crate) const KEYS: [&str; 3] = ["hull_white", "swaption_vols", "calibrate_at"];
const MODEL_KEYS: [&str; 5] =
    ["mean_reversion", "vol", "calibration_end", "calibrate_at", "real_world"];

/// Taken, with a warning, for a model that has a vol and no mean reversion. Desks use 0 to 0.05.
const MEAN_REVERSION: f64 = 0.03;
/// A price of risk is a Sharpe ratio. One above this is far more likely a percentage than real.
const MAX_PRICE_OF_RISK: f64 = 3.0;

impl Reader {
    /// From the table of a currency, and its `discount` curve. What is refused has a stand-in.
    pub(crate) fn rate_quotes(
        &mut self,
        currency: &Section,
        discount: Option<Discount>,
    ) -> RateQuotes {
        let model = self.section(&currency.get("hull_white"), &MODEL_KEYS);
        let (vol, quotes) = (model.get("vol"), currency.get("swaption_vols"));
        let has_vol = !vol.is_absent() || !quotes.is_absent();
        let mean_reversion = self.mean_reversion(&model, has_vol);
        let steps = if vol.is_absent() { None } else { self.vol_steps(&vol) };
        let vols = if quotes.is_absent() { None } else { self.swaption_vols(&quotes) };

        let at = self.calibrate_at(currency, &model);
        let end = self.calibration_end(&model.get("calibration_end"));
        let calibrates = vol.is_absent() && !quotes.is_absent();
        for key in ["calibrate_at", "calibration_end"] {
            for entry in [currency.get(key), model.get(key)] {
                if !calibrates && !entry.is_absent() {
                    self.warn(&entry, "has no effect unless `swaption_vols` set the model's vol");
                }
            }
        }
        if calibrates && end.is_some() && mean_reversion == Some(Reversion::Fit) {
            self.warn(
                &model.get("calibration_end"),
                "has no effect, because the whole matrix is fitted",
            );
        }
        if !calibrates && vols.is_some() {
            self.warn(&quotes, "has no effect, because `hull_white.vol` is given");
        }

        let real_world = self.real_world_rate(&model.get("real_world"));
        let mut quotes = RateQuotes::new(discount.unwrap_or(0.0.into()));
        quotes.mean_reversion = mean_reversion.unwrap_or(0.0.into());
        quotes.vols = steps.map(RateVols::HullWhite);
        if let Some(vols) = vols.filter(|_| calibrates) {
            quotes.vols = Some(RateVols::Swaptions(vols.quotes));
            (quotes.vol_kind, quotes.vol_index) = (vols.kind, vols.index);
        }
        // A stand-in for refused vols must not bring a second error.
        if calibrates && quotes.vols.is_none() {
            quotes.mean_reversion = 0.0.into();
        }
        quotes.calibrate_at = at;
        quotes.calibration_end = end.unwrap_or(quotes.calibration_end);
        quotes.real_world = real_world;
        quotes
    }

    fn real_world_rate(&mut self, entry: &Entry) -> Option<RealWorldRate> {
        if entry.is_absent() {
            return None;
        }
        let table = self.section(entry, &["price_of_risk", "vol"]);
        let price_of_risk = self.required(&table, "price_of_risk", |cell| {
            check::between("price_of_risk", fraction(cell)?, -MAX_PRICE_OF_RISK, MAX_PRICE_OF_RISK)
                .map_err(reason)
        });
        let vol = self.optional(&table.get("vol"), |cell| {
            let vol = normal_vol(cell)?;
            RateCurve::flat(0.0)
                .and_then(|rates| HullWhite::new(rates, 0.0, vol))
                .map_err(reason)?;
            Ok(vol)
        });
        Some(RealWorldRate { price_of_risk: price_of_risk?, vol })
    }

    fn mean_reversion(&mut self, model: &Section, has_vol: bool) -> Option<Reversion> {
        let entry = model.get("mean_reversion");
        if entry.is_absent() && has_vol {
            self.warn(&entry, format_args!("is not given, so it is {MEAN_REVERSION}"));
            return Some(MEAN_REVERSION.into());
        } else if entry.is_absent() {
            return Some(0.0.into());
        } else if entry.cell().as_text().is_some_and(|text| text.eq_ignore_ascii_case("fit")) {
            return Some(Reversion::Fit);
        }
        self.model_steps(&entry, "[\"5Y\", 0.02]", reversion).map(Reversion::Given)
    }

    /// One number, or each time with the number up to it, without the steps that end before today.
    fn model_steps(
        &mut self,
        entry: &Entry,
        example: &str,
        read: fn(Cell) -> Result<f64, Problem>,
    ) -> Option<Quoted> {
        let Cell::List(_) = entry.cell() else {
            return self.accept(entry, read(entry.cell())).map(Quoted::Flat);
        };
        let mut points = self.points(entry, example, read)?;
        points.retain(|point| point.time > 0.0);
        if points.is_empty() {
            return self.accept(entry, Err(Problem::new("has no step that ends after today")));
        }
        Some(curve::quoted(entry, &points))
    }

    fn vol_steps(&mut self, entry: &Entry) -> Option<Quoted> {
        let steps = self.model_steps(entry, "[\"5Y\", 0.01]", normal_vol)?;
        let timed = self.accept(entry, steps.in_years(self.timeline))?;
        if let Some((_, vol)) = timed.iter().find(|(_, vol)| *vol > DOUBTFUL_VOL) {
            let points = (vol * 1e4).round();
            self.warn(
                entry,
                format_args!("{vol} is a normal vol, of {points} basis points a year"),
            );
        }
        Some(steps)
    }

    /// It may stand beside `swaption_vols` or inside `hull_white`.
    fn calibrate_at(&mut self, currency: &Section, model: &Section) -> CalibrateAt {
        let choices = [("strike", CalibrateAt::Strike), ("atm", CalibrateAt::AtTheMoney)];
        let [outer, inner] = [currency, model].map(|table| {
            self.optional(&table.get("calibrate_at"), |cell| choose(&cell.name()?, &choices))
        });
        if outer.is_some() && inner.is_some() {
            self.refuse(&model.get("calibrate_at"), Problem::new("is given twice"));
        }
        outer.or(inner).unwrap_or_default()
    }

    fn calibration_end(&mut self, entry: &Entry) -> Option<f64> {
        let timeline = self.timeline;
        self.optional(entry, |cell| {
            let years = match when(cell)? {
                // The coterminals are a whole number of years apart, whatever the leap days.
                When::Tenor(tenor) => tenor.years(1),
                other => timeline.years(other)?,
            };
            check::between("calibration_end", years, 1.5, MAX_YEARS).map_err(reason)
        })
    }
}

fn reversion(cell: Cell) -> Result<f64, Problem> {
    let is_word = cell.as_text().is_some_and(|text| text.starts_with(char::is_alphabetic));
    let speed = if is_word {
        Err(cell.is_not("a number, a list of steps or `fit`"))
    } else {
        fraction(cell)
    }?;
    MeanReversion::constant(speed).map(|_| speed).map_err(reason)
}

fn normal_vol(cell: Cell) -> Result<f64, Problem> {
    fraction_or_basis_points(cell, &Notation::default())
}
