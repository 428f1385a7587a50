//! The notation of flag values.

use bermudan_book::Value;

/// More strikes than any exchange lists on one expiry.
const MOST_STRIKES: f64 = 10_000.0;

/// Takes a value that may start with a minus sign, but not the next flag in place of a missing one.
pub(crate) fn text(value: &str) -> Result<String, String> {
    if value.starts_with("--") {
        return Err("that is another flag, so the value is missing".into());
    }
    Ok(value.into())
}

/// A whole number, which may be written `100_000` or `1e5`.
pub(crate) fn count(value: &str) -> Result<usize, String> {
    match value.replace('_', "").parse::<f64>() {
        Ok(count) if count >= 1.0 && count.fract() == 0.0 => Ok(count as usize),
        _ => Err("expected a whole number from 1 up, such as 8, 50000 or 1e5".into()),
    }
}

/// A number, or a percentage such as `97.5%`.
pub(crate) fn fraction(value: &str) -> Result<f64, String> {
    let number = value.strip_suffix('%').map_or(value.into(), |percent| format!("{percent}e-2"));
    number.parse().map_err(|_| "expected a number, such as 0.99 or 1e-6".into())
}

/// `INTENSITY,MEAN,VOL`, as the `jumps` table of a book.
pub(crate) fn jumps(value: &str) -> Result<Value, String> {
    match value.split(',').collect::<Vec<_>>()[..] {
        [intensity, mean, vol] => {
            Ok(Value::table([("intensity", intensity), ("mean", mean), ("vol", vol)]))
        }
        _ => Err("expected the intensity, the mean and the vol, such as 0.4,-0.2,0.25".into()),
    }
}

/// Listed strikes, and the underlying that they are for if they are not for all.
#[derive(Clone, Debug)]
pub(crate) struct Strikes {
    pub(crate) underlying: Option<String>,
    pub(crate) strikes: Vec<f64>,
}

/// `80,90,100`, `80:120:5` or `2%:4%:0.25%`, or any of them after `NAME=`.
pub(crate) fn strikes(value: &str) -> Result<Strikes, String> {
    let (underlying, list) =
        value.rsplit_once('=').map_or((None, value), |(name, list)| (Some(name.into()), list));
    // Twelve digits turn 0.1 + 2 × 0.1 back into the listed 0.3.
    let listed = |strike: f64| format!("{strike:.11e}").parse().unwrap_or(strike);
    let number = |part: &str| match part.trim().strip_suffix('%') {
        Some(percent) => percent.trim().parse().map(|percent: f64| listed(percent / 100.0)),
        None => part.trim().parse(),
    };
    let mut strikes = Vec::new();
    for item in list.split(',') {
        let numbers: Result<Vec<f64>, _> = item.split(':').map(number).collect();
        match numbers.as_deref() {
            Ok(&[strike]) => strikes.push(strike),
            Ok(&[first, last, step])
                if step > 0.0 && (0.0..=MOST_STRIKES).contains(&((last - first) / step)) =>
            {
                let steps = ((last - first) / step + 1e-9) as u32;
                let range = (0..=steps).map(|at| first + f64::from(at) * step);
                // A range of rates may pass through zero, which rounding would miss.
                let is_zero = |strike: f64| first < 0.0 && strike.abs() < 1e-9 * step;
                strikes
                    .extend(range.map(|strike| if is_zero(strike) { 0.0 } else { listed(strike) }));
            }
            _ => {
                return Err(format!(
                    "`{item}` is neither a strike nor a range FIRST:LAST:STEP of up to {MOST_STRIKES} \
                     steps; write a list such as 80,90,100 or 80:120:5"
                ));
            }
        }
    }
    if let Some(strike) = strikes.iter().find(|strike| !(strike.is_finite() && **strike > -1.0)) {
        return Err(format!("a strike must be a positive number or a fixed rate, not {strike}"));
    }
    Ok(Strikes { underlying, strikes })
}
