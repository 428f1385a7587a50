//! Whole runs of `bermudan price` on the single options that cost most, at the default tolerance.

use std::path::Path;

use serde::Deserialize;

use super::command::Usage;
use super::tools::Tools;
use super::{duration, ratio, table};
use crate::Result;

const STRIKE: f64 = 100.0;
const METHODS: [&str; 2] = ["hedge", "cos"];

/// A put at the money, with a rate of 3%, that may be exercised on each business day.
#[derive(Clone, Copy)]
struct American {
    years: u32,
    vol: f64,
    has_jumps: bool,
}

const SHORT: American = American { years: 3, vol: 0.2, has_jumps: false };
const LONG: American = American { years: 30, ..SHORT };
const UNDER_JUMPS: [American; 3] = [
    American { years: 1, vol: 0.001, has_jumps: true },
    American { years: 10, vol: 0.01, has_jumps: true },
    American { years: 10, vol: 0.001, has_jumps: true },
];

struct Timing {
    seconds: f64,
    price: f64,
    has_warned: bool,
}

impl American {
    fn time(self, tools: &Tools, method: &str) -> Result<Timing> {
        #[derive(Deserialize)]
        struct Priced {
            price: f64,
        }
        let Self { years, vol, has_jumps } = self;
        let flags = format!(
            "price --csv --threads 1 --method {method} --type put --spot {STRIKE} --strike {STRIKE} \
             --rate 0.03 --exercise american --expiry {years} --vol {vol} {}",
            if has_jumps { "--jumps=1,-0.1,0.2" } else { "" }
        );
        let mut command = vec![tools.bermudan.as_path()];
        command.extend(flags.split_whitespace().map(Path::new));
        let usage = Usage::least(tools, &command, 2)?;
        let mut rows = csv::Reader::from_reader(usage.stdout.as_bytes());
        let Priced { price } = rows.deserialize().next().ok_or("no price was printed")??;
        Ok(Timing { seconds: usage.cpu, price, has_warned: !usage.stderr.is_empty() })
    }

    /// The row, and each method's seconds.
    fn row(self, tools: &Tools) -> Result<([String; 4], [f64; 2])> {
        let (hedge, cos) = (self.time(tools, METHODS[0])?, self.time(tools, METHODS[1])?);
        let cell = |timing: &Timing| {
            duration(timing.seconds) + if timing.has_warned { ", with a warning" } else { "" }
        };
        let name = format!(
            "{}Y, vol {}%{}",
            self.years,
            100.0 * self.vol,
            if self.has_jumps { ", with jumps" } else { "" }
        );
        let gap = format!("{:.0e}", (hedge.price - cos.price).abs() / STRIKE);
        Ok(([name, cell(&hedge), cell(&cos), gap], [hedge.seconds, cos.seconds]))
    }
}

pub(super) fn survey(tools: &Tools) -> Result<String> {
    let ((short_row, short), (long_row, long)) = (SHORT.row(tools)?, LONG.row(tools)?);
    let growth = [
        "30Y against 3Y: ten times the dates".into(),
        ratio(long[0], short[0]),
        ratio(long[1], short[1]),
        String::new(),
    ];
    let mut rows = vec![short_row, long_row, growth];
    for option in UNDER_JUMPS {
        rows.push(option.row(tools)?.0);
    }
    Ok(table(["A daily American put", "`hedge`", "`cos`", "Their gap, over the strike"], &rows))
}
