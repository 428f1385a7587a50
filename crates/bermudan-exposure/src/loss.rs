//! CVA and DVA path by path, which gives them standard errors and lets default depend on the path.

use bermudan_core::Result;
use bermudan_math::vectorized;

use crate::estimate::{Batches, Estimate, Sums};
use crate::statistics::{mean, positive};
use crate::{Credit, Discount, wrong_way};

/// A netting set's CVA and DVA, for the parties whose credit the run was given.
///
/// With no wrong-way risk they equal [`Profile::cva`](crate::Profile::cva) and
/// [`Profile::dva`](crate::Profile::dva), to rounding.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Adjustments {
    /// The discounted expected loss from the counterparty's default.
    pub cva: Option<Estimate>,
    /// The counterparty's discounted expected loss from our own default, as a positive amount.
    pub dva: Option<Estimate>,
}

/// The credit of the two parties to a netting set.
#[derive(Clone, Copy)]
pub(crate) struct Parties<'a> {
    pub(crate) counterparty: Option<&'a Credit>,
    /// The b of the counterparty's hazard rate, exp(a(t) + b·V).
    pub(crate) wrong_way: f64,
    pub(crate) own: Option<&'a Credit>,
}

/// The share of an exposure that is expected to be lost in one step: the probability of default
/// then, times one less the recovery.
pub(crate) enum Share {
    Same(f64),
    ByPath(Vec<f64>),
}

impl Share {
    pub(crate) fn on(&self, path: usize) -> f64 {
        match self {
            Self::Same(share) => *share,
            Self::ByPath(shares) => shares[path],
        }
    }
}

/// The shares of one step, for the parties that have a credit.
pub(crate) struct Shares {
    pub(crate) counterparty: Option<Share>,
    pub(crate) own: Option<Share>,
}

/// The parties' survival up to the last horizon.
pub(crate) struct Survival<'a> {
    parties: Parties<'a>,
    time: f64,
    /// The counterparty's on each path, under wrong-way risk.
    by_path: Vec<f64>,
}

impl<'a> Survival<'a> {
    pub(crate) fn new(parties: Parties<'a>) -> Self {
        Self { parties, time: 0.0, by_path: Vec::new() }
    }

    /// Moves on to a horizon, at which the netting set has these values before collateral.
    pub(crate) fn step(&mut self, time: f64, values: &[f64]) -> Result<Shares> {
        let before = std::mem::replace(&mut self.time, time);
        let Parties { counterparty, wrong_way, own } = self.parties;
        let independent = |credit: &Credit| {
            Share::Same(
                credit.loss_given_default() * (credit.survival(before) - credit.survival(time)),
            )
        };
        let counterparty = match counterparty {
            Some(credit) if wrong_way != 0.0 => {
                self.by_path.resize(values.len(), 1.0);
                let mut shares =
                    wrong_way::step(&mut self.by_path, values, wrong_way, credit.survival(time))?;
                shares.iter_mut().for_each(|share| *share *= credit.loss_given_default());
                Some(Share::ByPath(shares))
            }
            other => other.map(independent),
        };
        Ok(Shares { counterparty, own: own.map(independent) })
    }
}

/// [`Adjustments`] in the making.
pub(crate) struct Losses {
    cva: Option<Sums>,
    dva: Option<Sums>,
}

impl Losses {
    pub(crate) fn new(parties: Parties, batches: Batches) -> Self {
        let sums = |credit: Option<&Credit>| credit.map(|_| Sums::new(batches));
        Self { cva: sums(parties.counterparty), dva: sums(parties.own) }
    }

    /// Adds a step, from V − C on each path at its end.
    pub(crate) fn add(&mut self, shares: &Shares, discount: Discount, net: &[f64]) {
        let sides =
            [(&mut self.cva, &shares.counterparty, 1.0), (&mut self.dva, &shares.own, -1.0)];
        for (sums, share, sign) in sides {
            if let (Some(sums), Some(share)) = (sums, share) {
                add_loss(sums, share, discount, net, sign);
            }
        }
    }

    pub(crate) fn finish(self) -> Adjustments {
        Adjustments { cva: self.cva.map(Sums::finish), dva: self.dva.map(Sums::finish) }
    }
}

fn add_loss(sums: &mut Sums, share: &Share, discount: Discount, net: &[f64], sign: f64) {
    if let (&Share::Same(share), Discount::Curve(discount)) = (share, discount) {
        return sums.add(net, |value| share * discount * positive(sign * value));
    }
    let mut exposures = net.to_vec();
    let discounted =
        |(value, discount): (&mut f64, &f64)| *value = discount * positive(sign * *value);
    vectorized(
        #[inline(always)]
        || match discount {
            Discount::Curve(discount) => {
                exposures.iter_mut().zip(std::iter::repeat(&discount)).for_each(discounted)
            }
            Discount::Paths(discounts) => exposures.iter_mut().zip(discounts).for_each(discounted),
        },
    );
    match share {
        Share::Same(share) => sums.add(&exposures, |exposure| share * exposure),
        Share::ByPath(shares) => {
            // The shares were fitted to their mean on these very paths, which takes away part of
            // the noise. So only an exposure's distance from its weighted mean counts as noise.
            let average = mean(shares, |share| share);
            let weighted = exposures.iter().zip(shares).map(|(exposure, share)| exposure * share);
            let loss = weighted.sum::<f64>() / net.len() as f64;
            let centre = if average > 0.0 { loss / average } else { 0.0 };
            for (exposure, share) in exposures.iter_mut().zip(shares) {
                *exposure = share * (*exposure - centre) + loss;
            }
            sums.add(&exposures, |term| term);
        }
    }
}
