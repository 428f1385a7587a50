//! Each method's fit of a put at the money.

use bermudan_analytics::Cos;
use bermudan_lsm::Lsm;
use bermudan_market::Jumps;
use bermudan_rlnn::{Rlnn, RlnnOpt, StaticHedge};
use criterion::Criterion;

use crate::{Result, bench, model, put};

pub(crate) fn run(criterion: &mut Criterion) -> Result {
    let mut group = criterion.benchmark_group("fit");
    let (model, quarterly, weekly) = (model()?, put(100.0, 4)?, put(100.0, 50)?);
    let jumps = model.clone().with_jumps(Jumps::new(0.4, -0.2, 0.25)?);
    let dividends = model.clone().with_dividends([(0.3, 2.0), (0.8, 2.0)])?;
    for (name, option, model) in [
        ("4 dates", &quarterly, &model),
        ("50 dates", &weekly, &model),
        ("252 dates", &put(100.0, 252)?, &model),
        ("4 dates, jumps", &quarterly, &jumps),
        ("4 dates, dividends", &quarterly, &dividends),
    ] {
        bench(&mut group, &format!("hedge, {name}"), || StaticHedge::builder().fit(option, model))?;
        bench(&mut group, &format!("cos, {name}"), || Cos::builder().fit(option, model))?;
    }
    bench(&mut group, "lsm, 50 dates", || Lsm::builder().fit(&weekly, &model))?;
    bench(&mut group, "rlnn-opt, 4 dates", || RlnnOpt::default().fit(&quarterly, &model))?;
    bench(&mut group, "rlnn, 4 dates", || Rlnn::default().fit(&quarterly, &model))?;

    let mut descent = RlnnOpt::default().at_expiry(&quarterly, &model)?;
    let (columns, targets) = descent.dense_problem();
    bench(&mut group, "rlnn-opt, one step", || descent.step())?;
    bench(&mut group, "rlnn-opt, one dense solve", || {
        bermudan_math::solve_least_squares(&columns, &targets)
    })
}
