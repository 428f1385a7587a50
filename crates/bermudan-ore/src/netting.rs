//! `NettingSetDefinitions`.

use bermudan_dates::Tenor;
use bermudan_input::Problem;

use crate::document::Document;
use crate::element::Element;
use crate::portfolio::netting_set_id;
use crate::refusal::{Refusal, Result};
use crate::spellings;

/// ORE's margin period where none is given.
const MARGIN_PERIOD: Tenor = Tenor::days(14);

/// One `NettingSet`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NettingSet {
    /// Its `NettingSetId`.
    pub id: String,
    /// The line on which it starts.
    pub line: usize,
    /// Its collateral agreement, if that is active.
    pub agreement: std::result::Result<Option<Agreement>, Refusal>,
}

/// A credit support annex. A threshold is infinite for a party that never posts.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Agreement {
    /// The currency of the amounts, if it is named.
    pub currency: Option<String>,
    /// `ThresholdReceive`: the counterparty posts what we are owed above this.
    pub threshold: f64,
    /// `ThresholdPay`: we post what we owe above this.
    pub own_threshold: f64,
    /// The smallest transfer.
    pub minimum_transfer: f64,
    /// `IndependentAmountHeld`, which is added to the value before the threshold.
    pub independent_amount: f64,
    /// `MarginPeriodOfRisk`.
    pub margin_period: Tenor,
}

impl Document<'_> {
    /// The netting sets that the document defines.
    ///
    /// # Errors
    /// If it holds anything else, or a set with no id. The fault of one agreement is in that set.
    pub fn netting_sets(&self) -> std::result::Result<Vec<NettingSet>, Problem> {
        let root = Element::root(self, "NettingSetDefinitions", "ORE's netting set definitions")?;
        let set = |set: Element| {
            let id =
                netting_set_id(set).filter(|_| set.name() == "NettingSet").ok_or_else(|| {
                    Problem::new("is not a <NettingSet> with a <NettingSetId>")
                        .at(format_args!("line {}", set.line()))
                })?;
            Ok(NettingSet { id, line: set.line(), agreement: agreement(set) })
        };
        root.contents().map(set).collect()
    }
}

fn agreement(set: Element) -> Result<Option<Agreement>> {
    set.labels(&["Counterparty"]);
    let is_active = set.optional("ActiveCSAFlag", Element::truth)?.unwrap_or(true);
    let agreement = if is_active {
        Some(details(set.required("CSADetails")?)?)
    } else {
        set.labels(&["CSADetails"]);
        None
    };
    set.finish().map(|()| agreement)
}

fn details(details: Element) -> Result<Agreement> {
    details.switched_off(&[
        "CollateralCompoundingSpreadReceive",
        "CollateralCompoundingSpreadPay",
        "ApplyInitialMargin",
        "CalculateIMAmount",
    ])?;
    // The index's interest over one margin period is left out, and the rest qualify initial margin
    // or an opening balance.
    details.labels(&[
        "Index",
        "EligibleCollaterals",
        "InitialMarginType",
        "CalculateVMAmount",
        "NonExemptIMRegulations",
    ]);
    if let Some(frequencies) = details.child("MarginingFrequency") {
        for frequency in ["CallFrequency", "PostFrequency"]
            .map(|name| frequencies.child(name))
            .into_iter()
            .flatten()
        {
            if spellings::tenor(frequency)? != Tenor::DAY {
                return Err(
                    frequency.unsupported("margin is supported only if it is called daily, `1D`")
                );
            }
        }
    }
    let amount = |name| match details.optional(name, Element::number)? {
        Some(..0.0) => Err(details.required(name)?.is_not("an amount that is not negative")),
        amount => Ok(amount.unwrap_or(0.0)),
    };
    let directions =
        [("Bilateral", [true, true]), ("CallOnly", [true, false]), ("PostOnly", [false, true])];
    let [they_post, we_post] =
        details.optional("Bilateral", |name| name.choice(&directions))?.unwrap_or([true, true]);
    let [threshold, own_threshold] = [amount("ThresholdReceive")?, amount("ThresholdPay")?];
    let minimum_transfer = amount("MinimumTransferAmountReceive")?;
    if amount("MinimumTransferAmountPay")? != minimum_transfer {
        let place = details.child("MinimumTransferAmountPay").unwrap_or(details);
        return Err(
            place.unsupported("minimum transfers that differ by direction are not supported")
        );
    }
    let mut independent_amount = 0.0;
    if let Some(holder) = details.child("IndependentAmount") {
        if let Some(kind) =
            holder.child("IndependentAmountType").filter(|kind| kind.text() != "FIXED")
        {
            return Err(kind.unvalued());
        }
        independent_amount =
            holder.optional("IndependentAmountHeld", Element::number)?.unwrap_or(0.0);
    }
    Ok(Agreement {
        currency: details.child("CSACurrency").map(Element::text),
        threshold: if they_post { threshold } else { f64::INFINITY },
        own_threshold: if we_post { own_threshold } else { f64::INFINITY },
        minimum_transfer,
        independent_amount,
        margin_period: details
            .optional("MarginPeriodOfRisk", spellings::tenor)?
            .unwrap_or(MARGIN_PERIOD),
    })
}
