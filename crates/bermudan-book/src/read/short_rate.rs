//! A currency's `hull_white` and `swaption_vols`.

use bermudan_core::check;
use bermudan_core::limits::MAX_YEARS;
use bermudan_input::words::choose;
use bermudan_input::{Cell, Notation, When, reason};
use bermudan_market::{HullWhite, RateCurve};
use bermudan_rates::{CalibrateAt, SwaptionVols};

use super::curve;
use super::rate_fields::{fraction_or_basis_points, shifted, when};
use super::reader::{Entry, Reader, Section, fraction};
use crate::Problem;
use crate::model::{RateVol, RealWorldRate, ShortRate};

/// The keys of `[market]` and of each currency that are read here.
pub(crate) const KEYS: [&str; 3] = ["hull_white", "swaption_vols", "calibrate_at"];
const MODEL_KEYS: [&str; 5] =
    ["mean_reversion", "vol", "calibration_end", "calibrate_at", "real_world"];

/// Taken, with a warning, for a model that has a vol and no mean reversion. Desks use 0 to 0.05.
const MEAN_REVERSION: f64 = 0.03;
/// A price of risk is a Sharpe ratio. One above this is far more likely a percentage than real.
const MAX_PRICE_OF_RISK: f64 = 3.0;
const CALIBRATION_END: f64 = 20.0;
/// Short rates of major currencies have vols under 0.02. Lognormal vols start at about 0.1.
const DOUBTFUL_VOL: f64 = 0.05;
/// Quotes that are all under this are more likely for a day than a year: 10 basis points a day are
/// 159 a year.
const DAILY_VOL: f64 = 0.001;

impl Reader {
    /// From the table of a currency whose discount curve is `rates`, if that could be read.
    pub(crate) fn short_rate(
        &mut self,
        currency: &Section,
        rates: Option<&RateCurve>,
    ) -> Option<ShortRate> {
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
        if !calibrates && vols.is_some() {
            self.warn(&quotes, "has no effect, because `hull_white.vol` is given");
        }

        let real_world = self.real_world_rate(&model.get("real_world"));
        let mean_reversion = mean_reversion?;
        let vol = match (steps, vols) {
            (Some(steps), _) => {
                let model = HullWhite::stepped(rates?.clone(), mean_reversion, steps);
                Some(RateVol::Given(self.accept(&vol, model.map_err(reason))?))
            }
            (None, vols) => vols.map(|vols| RateVol::Quoted { vols, at }),
        };
        Some(ShortRate {
            mean_reversion,
            vol,
            calibration_end: end.unwrap_or(CALIBRATION_END),
            real_world,
        })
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

    fn mean_reversion(&mut self, model: &Section, has_vol: bool) -> Option<f64> {
        let entry = model.get("mean_reversion");
        if entry.is_absent() && has_vol {
            self.warn(&entry, format_args!("is not given, so it is {MEAN_REVERSION}"));
            return Some(MEAN_REVERSION);
        } else if entry.is_absent() {
            return Some(0.0);
        }
        self.optional(&entry, |cell| {
            let speed = fraction(cell)?;
            RateCurve::flat(0.0)
                .and_then(|rates| HullWhite::new(rates, speed, 0.0))
                .map_err(reason)?;
            Ok(speed)
        })
    }

    /// (time, the vol up to that time), without the steps that end before today.
    fn vol_steps(&mut self, entry: &Entry) -> Option<Vec<(f64, f64)>> {
        let mut steps = match entry.cell() {
            Cell::List(_) => curve::pairs(&self.points(entry, "[\"5Y\", 0.01]", normal_vol)?),
            cell => vec![(1.0, self.accept(entry, normal_vol(cell))?)],
        };
        steps.retain(|&(time, _)| time > 0.0);
        if steps.is_empty() {
            return self.accept(entry, Err(Problem::new("has no step that ends after today")));
        }
        if let Some((_, vol)) = steps.iter().find(|(_, vol)| *vol > DOUBTFUL_VOL) {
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

    fn swaption_vols(&mut self, entry: &Entry) -> Option<SwaptionVols> {
        let Cell::List(items) = entry.cell() else {
            let vol = self.accept(entry, normal_vol(entry.cell()))?;
            let vols = self.accept(entry, SwaptionVols::flat(vol).map_err(reason))?;
            self.doubt_largest_quote(entry, vol);
            return Some(vols);
        };
        let mut quotes = Vec::new();
        for item in items {
            let entry = entry.part(item);
            let quote = self.swaption_quote(entry.cell());
            quotes.extend(self.accept(&entry, quote));
        }
        if quotes.len() < items.len() {
            return None;
        }
        let largest = quotes.iter().map(|&(_, _, vol)| vol).fold(0.0, f64::max);
        let vols = self.accept(entry, SwaptionVols::new(quotes).map_err(Problem::new))?;
        self.doubt_largest_quote(entry, largest);
        Some(vols)
    }

    fn doubt_largest_quote(&mut self, entry: &Entry, vol: f64) {
        let likelier = match vol {
            _ if vol > DOUBTFUL_VOL => "a lognormal vol",
            _ if vol < DAILY_VOL => "a vol for one day",
            _ => return,
        };
        let points = shifted(vol, 4);
        let doubt = format!(
            "the largest quote is read as a normal vol of {points} basis points a year, but looks \
             like {likelier}"
        );
        self.warn(entry, doubt);
    }

    /// (expiry, tenor, vol), in years.
    fn swaption_quote(&self, cell: Cell) -> Result<(f64, f64, f64), Problem> {
        let Cell::List([expiry, tenor, vol]) = cell else {
            let cause =
                "each entry must be an expiry, a tenor and a vol, as in [\"1Y\", \"9Y\", 0.0071]";
            return Err(Problem::new(cause));
        };
        let expiry = self.timeline.years_ahead(when(Cell::of(expiry))?)?;
        let tenor = match when(Cell::of(tenor))? {
            When::Years(years) => years,
            When::Tenor(tenor) => tenor.years(1),
            When::Date(_) => return Err(Cell::of(tenor).is_not("a swap's length such as 10Y")),
        };
        let quote = (expiry, tenor, normal_vol(Cell::of(vol))?);
        // Checked alone too, so that each wrong quote is reported at its own line.
        SwaptionVols::new([quote]).map_err(Problem::new)?;
        Ok(quote)
    }
}

fn normal_vol(cell: Cell) -> Result<f64, Problem> {
    fraction_or_basis_points(cell, &Notation::default())
}
