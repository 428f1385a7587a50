//! The quotes to which each swaption's model is calibrated, without pricing anything.

use super::Run;
use super::components::valued;
use super::rows::TradeWarnings;
use crate::{Result, Rows, TradeCalibration};

impl Run<'_> {
    /// Calibrates each swaption's model as [`price`](Self::price) does, and fits no trade.
    pub fn calibration(&self) -> Result<Rows<TradeCalibration>> {
        let jobs = self.jobs(&self.all_trades());
        let calibrations =
            self.for_each(&jobs.distinct, |job| valued(job.component).calibration(self))?;
        let (mut rows, mut warnings) = (Vec::new(), TradeWarnings::default());
        for (trade, calibrations) in self.trades.iter().zip(jobs.by_trade(&calibrations)) {
            for figures in calibrations.flatten() {
                warnings.add(trade, figures);
                rows.push(TradeCalibration {
                    id: trade.id.clone(),
                    quotes: figures.calibration.clone(),
                });
            }
        }
        Ok(Rows { rows, warnings: warnings.abridged() })
    }
}
