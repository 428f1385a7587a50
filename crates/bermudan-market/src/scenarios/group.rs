//! The paths of one set of correlated factors: drivers and processes, block by block.

use std::ops::Range;

use bermudan_core::{Error, Result, TIME_TOLERANCE};
use rayon::prelude::*;

use super::bridge::Visit;
use super::drivers::{Drivers, Noise, is_off_grid};
use super::halving::{self, Halving, Nodes};
use super::process::{Ends, Process};
use super::sobol::{Share, Sobol};
use super::{Scenarios, distinct};
use crate::random::{BLOCK, Row};

/// The two rows of a [`Block`], the four or so of its [`Noise`], and the copy that a walk hands out.
pub(super) const ROWS_PER_DRIVER: usize = 7;
/// Fewer blocks than this are not worth another thread.
const BLOCKS_PER_TASK: usize = 16;

#[derive(Debug)]
pub(super) struct Group<'a> {
    scenarios: &'a Scenarios,
    members: Vec<Member<'a>>,
    drivers: Drivers<'a>,
    /// In place of the drivers' own batches, if the scenarios are bridged by halving.
    halving: Option<Halving>,
    /// Empty until the group is first read.
    blocks: Vec<Block>,
}

#[derive(Debug)]
struct Member<'a> {
    process: Process<'a>,
    /// Its drivers among the group's, and so the rows of its state in a block.
    rows: Range<usize>,
}

/// One block of paths within one step.
#[derive(Clone, Debug)]
struct Block {
    /// The members' states at the step's two ends.
    start: Vec<Row>,
    end: Vec<Row>,
    noise: Noise,
    nodes: Nodes,
}

impl<'a> Group<'a> {
    /// Each process comes with its number in the correlations, which also indexes `dates`.
    pub(super) fn new(
        scenarios: &'a Scenarios,
        processes: Vec<(usize, Process<'a>)>,
        dates: &[Vec<f64>],
    ) -> Result<Self> {
        let horizons = &scenarios.horizons;
        let breaks = processes.iter().flat_map(|(_, process)| process.breaks());
        let breaks = breaks.filter(|&time| is_off_grid(horizons, time));
        let grid = distinct("ex-date", breaks.chain(horizons.iter().copied()))?;

        let (mut members, mut drivers, mut visits) = (Vec::new(), Vec::new(), Vec::new());
        let mut shares = Vec::new();
        for (number, process) in processes {
            let first = drivers.len();
            drivers.extend(process.drivers(number));
            let rows = first..drivers.len();
            shares.push(Some(Share::of(&scenarios.market, number)));
            shares.resize(drivers.len(), None);
            let dates = dates[number].iter().copied().filter(|_| !scenarios.is_halved);
            for time in distinct("date", dates)? {
                visits.extend(rows.clone().map(|driver| Visit { time, driver }));
            }
            members.push(Member { process, rows });
        }
        let correlations = &scenarios.market.correlations;
        let sobol =
            scenarios.sobol_runs().map(|runs| Sobol::new(&grid, shares, runs, scenarios.seed));
        let drivers = Drivers::new(drivers, correlations, grid, visits, scenarios.seed, sobol);
        let halving = scenarios.is_halved.then(Halving::default);
        Ok(Self { scenarios, members, drivers, halving, blocks: Vec::new() })
    }

    /// Moves on to `time`, and writes one row of one member's state there, for every path.
    pub(super) fn read(
        &mut self,
        member: usize,
        state: usize,
        time: f64,
        out: &mut [f64],
    ) -> Result<()> {
        let unknown =
            || Error::invalid("time", format_args!("{time} is not a date ahead in this walk"));
        if self.blocks.is_empty() {
            let blocks = 0..self.scenarios.paths.div_ceil(BLOCK);
            self.blocks = blocks.map(|index| self.today(index)).collect();
        }
        while self.drivers.step().to < time - TIME_TOLERANCE {
            self.drivers.next_step().ok_or_else(unknown)?;
            self.draw_step()?;
        }
        let rows = self.members[member].rows.clone();
        if self.drivers.step().to <= time + TIME_TOLERANCE {
            for (out, block) in out.chunks_mut(BLOCK).zip(&self.blocks) {
                out.copy_from_slice(&block.end[rows.start + state][..out.len()]);
            }
            return Ok(());
        }
        if self.halving.is_some() {
            return self.read_by_halving(member, state, time, out)?.ok_or_else(unknown);
        }
        loop {
            let places = rows.clone().map(|driver| self.drivers.find_visit(driver, time));
            if let Some(places) = places.collect::<Option<Vec<_>>>() {
                return self.read_visits(&self.members[member], state, &places, out);
            }
            self.drivers.next_batch(time).then_some(()).ok_or_else(unknown)?;
            self.draw_batch()?;
        }
    }

    fn today(&self, index: usize) -> Block {
        let start = vec![[0.0; BLOCK]; self.drivers.count()];
        let mut end = start.clone();
        for Member { process, rows } in &self.members {
            process.today(index, &mut end[rows.clone()]);
        }
        Block { start, end, noise: Noise::new(self.drivers.count()), nodes: Nodes::new() }
    }

    /// Takes every block to the end of the drivers' new step.
    fn draw_step(&mut self) -> Result<()> {
        let (drivers, step) = (&self.drivers, self.drivers.step());
        let (is_supplied, is_halved) = (self.scenarios.supplied.is_some(), self.halving.is_some());
        self.halving.iter_mut().for_each(|halving| halving.begin(step));
        let moves: Vec<_> =
            self.members.iter().map(|member| member.process.move_to(step, step.to)).collect();
        let blocks = self.blocks.par_iter_mut().enumerate().with_min_len(BLOCKS_PER_TASK);
        blocks.try_for_each(|(index, Block { start, end, noise, nodes })| {
            std::mem::swap(start, end);
            // Supplied spots need noise only inside a step, so its total over the step stays zero.
            if !is_supplied {
                drivers.draw_step(index, end, noise)?;
                end.copy_from_slice(&noise.over_step);
            }
            if is_halved {
                halving::begin(nodes, &noise.over_step);
            }
            for (Member { rows, .. }, apply) in self.members.iter().zip(&moves) {
                let ends = Ends { block: index, start: &start[rows.clone()], end: &[] };
                apply(ends, &mut end[rows.clone()])?;
            }
            Ok(())
        })
    }

    fn draw_batch(&mut self) -> Result<()> {
        let drivers = &self.drivers;
        let blocks = self.blocks.par_iter_mut().enumerate().with_min_len(BLOCKS_PER_TASK);
        blocks.try_for_each_init(
            || vec![[0.0; BLOCK]; drivers.batch_inputs()],
            |inputs, (index, block)| drivers.draw_batch(index, inputs, &mut block.noise),
        )
    }

    /// Reads a member's state inside the step. None if the walk has passed `time`.
    fn read_by_halving(
        &mut self,
        member: usize,
        state: usize,
        time: f64,
        out: &mut [f64],
    ) -> Result<Option<()>> {
        let (drivers, Member { process, rows }) = (&self.drivers, &self.members[member]);
        let Some((draws, place)) = self.halving.as_mut().and_then(|it| it.reach(time, drivers))
        else {
            return Ok(None);
        };
        let apply = process.move_to(drivers.step(), time);
        let working_rows = if draws.is_empty() { rows.len() } else { 2 * drivers.count() };
        let blocks = out.par_chunks_mut(BLOCK).zip(&mut self.blocks).enumerate();
        let read = |working: &mut Vec<Row>,
                    (index, (out, block)): (usize, (&mut [f64], &mut Block))| {
            halving::apply(&draws, index, &mut block.nodes, working)?;
            let moves = &mut working[..rows.len()];
            moves.copy_from_slice(&block.nodes[place][rows.clone()]);
            let (start, end) = (&block.start[rows.clone()], &block.end[rows.clone()]);
            apply(Ends { block: index, start, end }, moves)?;
            out.copy_from_slice(&moves[state][..out.len()]);
            Ok(())
        };
        let blocks = blocks.with_min_len(BLOCKS_PER_TASK / 2);
        blocks.try_for_each_init(|| vec![[0.0; BLOCK]; working_rows], read).map(Some)
    }

    /// Reads a member's state inside the step. `places` are its drivers' visits in the batch.
    fn read_visits(
        &self,
        member: &Member,
        state: usize,
        places: &[usize],
        out: &mut [f64],
    ) -> Result<()> {
        let (drivers, rows) = (&self.drivers, &member.rows);
        let apply = member.process.move_to(drivers.step(), drivers.visit_time(places[0]));
        let blocks = out.par_chunks_mut(BLOCK).zip(&self.blocks).enumerate();
        blocks.with_min_len(BLOCKS_PER_TASK).try_for_each_init(
            || vec![[0.0; BLOCK]; places.len()],
            |moves, (index, (out, block))| {
                for (&place, row) in places.iter().zip(moves.iter_mut()) {
                    drivers.move_to_visit(place, &block.noise, row);
                }
                let (start, end) = (&block.start[rows.clone()], &block.end[rows.clone()]);
                apply(Ends { block: index, start, end }, moves)?;
                out.copy_from_slice(&moves[state][..out.len()]);
                Ok(())
            },
        )
    }
}
