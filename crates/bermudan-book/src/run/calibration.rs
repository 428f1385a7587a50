//! The quotes to which each swaption's model is calibrated, without pricing anything.

use bermudan_rates::{CalibratedQuote, Swaption};

use super::Run;
use super::rates::fewer_warnings;
use super::swaption_fit::SwaptionModel;
use crate::Result;
use crate::model::Currency;

/// The Europeans to which one swaption's model is calibrated.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TradeCalibration {
    /// The trade's id.
    pub id: String,
    /// By rising expiry.
    pub quotes: Vec<CalibratedQuote>,
}

/// The result of [`Run::calibration`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Calibrations {
    /// The swaptions whose currency has `swaption_vols`, in the book's order.
    pub trades: Vec<TradeCalibration>,
    /// What the user should know about the book and the calibrations.
    pub warnings: Vec<String>,
}

/// A swaption of the book that has not expired.
struct Held<'a> {
    id: &'a str,
    swaption: &'a Swaption,
    currency: &'a Currency,
}

impl Run<'_> {
    /// Calibrates each swaption's model as [`price`](Self::price) does, and fits no trade.
    pub fn calibration(&self) -> Result<Calibrations> {
        let held = self.book.trades.iter().filter_map(|trade| {
            let rates = trade.rates()?;
            let currency = &self.book.currencies[rates.currency];
            Some(Held { id: &trade.id, swaption: rates.swaption.as_ref()?, currency })
        });
        let held: Vec<_> = held.collect();
        let calibrate = |held: &Held| SwaptionModel::of(held.swaption, held.currency);
        let models = self.in_parallel(&held, |held| held.id, calibrate)?;

        let (mut trades, mut warnings) = (Vec::new(), Vec::new());
        for (Held { id, swaption, .. }, model) in held.into_iter().zip(models) {
            let own = model.warnings(swaption);
            warnings.extend(own.iter().map(|warning| format!("trade {id}: {warning}")));
            if let Some(calibration) = model.calibration {
                let quotes = calibration.quotes().to_vec();
                trades.push(TradeCalibration { id: id.to_owned(), quotes });
            }
        }
        let warnings = [self.book.warnings.clone(), fewer_warnings(warnings)].concat();
        Ok(Calibrations { trades, warnings })
    }
}
