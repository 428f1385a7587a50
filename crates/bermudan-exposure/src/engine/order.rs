//! Paths in order of spot, so that every trade reads its table with no gather.

use rayon::prelude::*;

use super::scratch::Pool;

pub(super) const BYTES_PER_PATH: f64 = 12.0;
/// Runs up to this long are sorted by insertion.
const SHORT: usize = 24;
/// A slice up to this long is dealt into a bucket for each entry or so, which stays in the cache.
/// A longer one is first dealt into parts that are sorted in parallel.
const CACHED: usize = 1 << 14;
const PARTS: usize = 256;

#[derive(Default)]
pub(super) struct Order {
    /// Rising.
    pub(super) spots: Vec<f64>,
    /// The path of each.
    pub(super) paths: Vec<u32>,
}

/// A spot's bits, which sort as the spots do and are about linear in their logarithm, and its path.
pub(super) type Entry = (u64, u32);

impl Order {
    pub(super) fn sort(&mut self, spots: &[f64], pool: &Pool<Entry>) {
        let mut entries = pool.collect(
            spots.iter().enumerate().map(|(path, spot)| (spot.abs().to_bits(), path as u32)),
        );
        sort(&mut entries, &mut pool.zeros(spots.len()));
        self.spots.clear();
        self.spots.extend(entries.iter().map(|entry| f64::from_bits(entry.0)));
        self.paths.clear();
        self.paths.extend(entries.iter().map(|entry| entry.1));
    }

    /// Adds `sorted`, which is in this order, to `by_path`.
    pub(super) fn scatter(&self, sorted: &[f64], by_path: &mut [f64]) {
        self.paths.iter().zip(sorted).for_each(|(&path, value)| by_path[path as usize] += value);
    }
}

/// A stable bucket sort. A crowded bucket is dealt again, so outliers cost a pass and no more.
fn sort(entries: &mut [Entry], spare: &mut [Entry]) {
    let (low, high) = entries
        .iter()
        .fold((u64::MAX, 0), |(low, high), entry| (low.min(entry.0), high.max(entry.0)));
    if low >= high {
        return;
    }
    let buckets =
        if entries.len() > CACHED { PARTS } else { 2 * entries.len().next_power_of_two() };
    let shift = ((high - low).ilog2() + 1).saturating_sub(buckets.ilog2());
    let bucket = |entry: &Entry| ((entry.0 - low) >> shift) as usize;
    let mut ends = vec![0u32; bucket(&(high, 0)) + 1];
    entries.iter().for_each(|entry| ends[bucket(entry)] += 1);
    let (mut start, mut crowded) = (0, Vec::new());
    for end in &mut ends {
        let count = std::mem::replace(end, start);
        if count as usize > SHORT {
            crowded.push((start as usize, count as usize));
        }
        start += count;
    }
    for entry in entries.iter() {
        let end = &mut ends[bucket(entry)];
        spare[*end as usize] = *entry;
        *end += 1;
    }

    let (mut rest, mut passed) = ((&mut *spare, &mut *entries), 0);
    let mut parts = Vec::with_capacity(crowded.len());
    for (start, count) in crowded {
        let (part, spare) = (
            rest.0[start - passed..].split_at_mut(count),
            rest.1[start - passed..].split_at_mut(count),
        );
        parts.push((part.0, spare.0));
        (rest, passed) = ((part.1, spare.1), start + count);
    }
    if passed > CACHED {
        parts.into_par_iter().for_each(|(part, spare)| sort(part, spare));
    } else {
        parts.into_iter().for_each(|(part, spare)| sort(part, spare));
    }

    for (index, &entry) in spare.iter().enumerate() {
        let mut place = index;
        while place > 0 && entries[place - 1].0 > entry.0 {
            entries[place] = entries[place - 1];
            place -= 1;
        }
        entries[place] = entry;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_stable_sort() {
        let shapes: [fn(f64) -> f64; 4] = [
            |x| x.sin().exp(),
            |x| (x.sin() * 3.0).round().max(0.0),
            |x| (200.0 * x.sin().powi(99)).exp(),
            |_| 1.0,
        ];
        for (count, shape) in [1, 2, 30, 5000, 70_000]
            .into_iter()
            .flat_map(|count| shapes.map(|shape| (count, shape)))
        {
            let spots: Vec<f64> = (0..count).map(|path| shape(f64::from(path)).abs()).collect();
            let mut expected: Vec<u32> = (0..count).collect();
            expected.sort_by(|&a, &b| spots[a as usize].total_cmp(&spots[b as usize]));
            let mut order = Order::default();
            order.sort(&spots, &Pool::default());
            assert!(order.paths == expected && order.spots.is_sorted(), "{count} paths");
        }
    }
}
