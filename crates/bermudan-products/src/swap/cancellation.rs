//! A swap that one side may end early.
//!
//! To cancel is to enter the opposite of what is left. So the swap is worth its flows plus a swaption on
//! the opposite swap if the right is ours, and its flows less a swaption on the same swap if it is theirs.
//!
//! A zero-coupon leg pays at cancellation the interest I that it has accrued. Waiting one more period earns that
//! period's interest, and leaves I on loan at no interest. Such a loan is worth a floating coupon on I, forecast on
//! the discount curve. So the swaption is on an accreting swap, and is calibrated as one.

use bermudan_base::When;
use bermudan_core::TIME_TOLERANCE;
use bermudan_rates::{
    AccrualPeriod, Coupon, CouponRate, Exercise, Fixing, Payment, Settlement, Side, SwapLeg,
};

use super::{ExerciseStyle, Swap, Swaption};
use crate::Fault;
use crate::component::{Cancellable, Flows, OptionOnSwap, Party};

/// Years. A floating coupon that is paid longer after a cancellation is a zero-coupon leg.
const LONGEST_COUPON: f64 = 1.1;

/// The right to end a swap at no cost. Periods that have begun by then are still paid.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cancellation {
    /// Who has the right.
    pub by: Party,
    /// When notice may be given. A European right has the first date of the Bermudan one.
    pub exercise: ExerciseStyle,
    /// No period that starts before this can be cancelled.
    pub first_exercise: Option<When>,
    /// Business days from a notice to the first period that it cancels. By default the index's fixing days.
    pub notice_days: Option<i32>,
}

impl Cancellation {
    /// Before any fixed period, the first included.
    pub fn new(by: Party) -> Self {
        Self { by, exercise: ExerciseStyle::Bermudan, first_exercise: None, notice_days: None }
    }

    /// The swaption that has its dates.
    pub(super) fn dates_on(&self, swap: &Swap) -> Swaption {
        let exercise = match &self.exercise {
            ExerciseStyle::European => ExerciseStyle::Bermudan,
            style => style.clone(),
        };
        let Self { first_exercise, notice_days, .. } = *self;
        Swaption { exercise, first_exercise, notice_days, ..swap.clone().european() }
    }

    /// Keeps those of that swaption's `exercises` that the right has, past ones too.
    pub(super) fn select(&self, exercises: &mut Vec<Exercise>) {
        if matches!(self.exercise, ExerciseStyle::European) {
            exercises.truncate(1);
        }
    }

    /// `flows` are all that is left of the swap, with no leg that compounds, and `exercises` are still to come.
    pub(super) fn component(
        &self,
        flows: Flows,
        exercises: Vec<Exercise>,
    ) -> Result<Cancellable, Fault> {
        let legs = flows.swap.legs();
        for (place, leg) in legs.iter().enumerate() {
            check_floating(leg, &exercises).map_err(|fault| fault.in_leg(place))?;
        }
        let remainder = |exercise| {
            let owed = legs.iter().map(|leg| still_owed(leg, exercise));
            bermudan_rates::Swap::new(owed.collect::<Result<Vec<_>, _>>()?)
        };
        let remainders = exercises.iter().map(remainder).collect::<Result<_, _>>()?;

        let mut entered = Vec::new();
        for leg in legs {
            let side = if self.by == Party::Us { opposite(leg.side()) } else { leg.side() };
            entered.extend(cancelled(leg, side, &exercises[0])?);
        }
        let swaption =
            bermudan_rates::Swaption::new(bermudan_rates::Swap::new(entered)?, exercises)?;
        let right = OptionOnSwap {
            currency: flows.currency,
            // The remainders say what follows an exercise.
            swaption: swaption.with_settlement(Settlement::Cash),
            labels: flows.labels.clone(),
        };
        Ok(Cancellable { flows, by: self.by, right, remainders })
    }
}

impl Swap {
    /// Lets one side end it before any fixed period that starts from `first_exercise` on.
    #[must_use]
    pub fn cancellable(mut self, by: Party, first_exercise: impl Into<When>) -> Self {
        let first_exercise = Some(first_exercise.into());
        self.cancellation = Some(Cancellation { first_exercise, ..Cancellation::new(by) });
        self
    }
}

fn opposite(side: Side) -> Side {
    if side == Side::Pay { Side::Receive } else { Side::Pay }
}

fn cancels(exercise: &Exercise, start: f64) -> bool {
    start >= exercise.start - TIME_TOLERANCE
}

/// The runs of a leg's coupons that are paid together. Most have one coupon.
fn paid_together(leg: &SwapLeg) -> impl Iterator<Item = &[Coupon]> {
    leg.coupons().chunk_by(|one, next| one.period.payment == next.period.payment)
}

/// The number of the coupons of `run` that `exercise` leaves.
fn kept_of(run: &[Coupon], exercise: &Exercise) -> usize {
    run.partition_point(|coupon| !cancels(exercise, coupon.period.start))
}

/// Refuses a floating payment that would have to be cut short, since its amount is then no function of the
/// short rate alone.
fn check_floating(leg: &SwapLeg, exercises: &[Exercise]) -> Result<(), Fault> {
    let outlasts = |coupon: &Coupon, exercise: &Exercise| {
        !cancels(exercise, coupon.period.start)
            && coupon.period.payment > exercise.start + LONGEST_COUPON
    };
    let is_cut = |run: &[Coupon], exercise| (1..run.len()).contains(&kept_of(run, exercise));
    let is_refused = |run: &[Coupon]| {
        exercises.iter().any(|exercise| outlasts(&run[0], exercise) || is_cut(run, exercise))
    };
    if paid_together(leg).filter(|run| run[0].fixing().is_some()).any(is_refused) {
        let cause =
            "is not for a floating leg that puts off its payments past a date of cancellation";
        return Err(
            Fault::new("cancellable", cause).with_fix("let that leg pay each of its periods")
        );
    }
    Ok(())
}

/// What is paid of `leg` after `exercise`. Interest that has been put off falls due where the leg is cut.
fn still_owed(leg: &SwapLeg, exercise: &Exercise) -> bermudan_core::Result<SwapLeg> {
    let is_unpaid = |time: f64| time >= exercise.notice - TIME_TOLERANCE;
    let mut coupons = Vec::new();
    for run in paid_together(leg) {
        let (kept, cancelled) = run.split_at(kept_of(run, exercise));
        let due = cancelled.first().map_or(run[0].period.payment, |next| next.period.start);
        coupons.extend(kept.iter().filter(|_| is_unpaid(due)).map(|&coupon| paid_at(coupon, due)));
    }
    let payments =
        leg.payments().iter().filter(|it| is_unpaid(it.time) && !cancels(exercise, it.time));
    like(leg, leg.side(), coupons, payments)
}

/// Legs on `side` that are worth what each exercise from `first` on takes from `leg`.
fn cancelled(leg: &SwapLeg, side: Side, first: &Exercise) -> bermudan_core::Result<Vec<SwapLeg>> {
    let (mut coupons, mut loans) = (Vec::new(), Vec::new());
    for run in paid_together(leg) {
        let mut accrued = 0.0;
        for (place, &coupon) in run.iter().enumerate() {
            let CouponRate::Fixed(rate) = coupon.rate else {
                coupons.push(coupon);
                continue;
            };
            let due = run.get(place + 1).map_or(coupon.period.payment, |next| next.period.start);
            coupons.push(paid_at(coupon, due));
            if accrued != 0.0 {
                let period = AccrualPeriod::new(coupon.period.start, due);
                let loan = Coupon::floating(period, f64::abs(accrued), Fixing::term(period));
                loans.push(loan.with_gearing(accrued.signum()));
            }
            accrued += coupon.notional * coupon.period.accrual * rate;
        }
    }
    coupons.retain(|coupon| cancels(first, coupon.period.start));
    loans.retain(|coupon| cancels(first, coupon.period.start));
    let payments = leg.payments().iter().filter(|payment| cancels(first, payment.time));
    let mut legs = vec![like(leg, side, coupons, payments)?];
    if !loans.is_empty() {
        legs.push(SwapLeg::new(opposite(side), loans)?);
    }
    Ok(legs)
}

fn paid_at(mut coupon: Coupon, time: f64) -> Coupon {
    coupon.period.payment = time;
    coupon
}

/// A leg on the index of `leg`.
fn like<'a>(
    leg: &SwapLeg,
    side: Side,
    coupons: Vec<Coupon>,
    payments: impl Iterator<Item = &'a Payment>,
) -> bermudan_core::Result<SwapLeg> {
    let new = SwapLeg::new(side, coupons)?.with_payments(payments.copied())?;
    Ok(leg.index().into_iter().cloned().fold(new, SwapLeg::with_index))
}

/// The warning on a swap that can be cancelled before any of it is owed.
pub(super) fn walk_away_warning(cancellable: &Cancellable) -> Option<Fault> {
    let first = &cancellable.right.swaption.exercises()[0];
    let coupons = cancellable.flows.swap.legs().iter().flat_map(SwapLeg::coupons);
    let mut starts = coupons.map(|coupon| coupon.period.start);
    let cause = "lets the swap be cancelled before its first period, which makes it a swaption; \
                 give the end of any lockout as `first_exercise`";
    starts.all(|start| cancels(first, start)).then(|| Fault::new("cancellable", cause))
}
