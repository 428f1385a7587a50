//! Paths in order of one factor, so that every trade reads its table with no gather.

use rayon::prelude::*;

use crate::scratch::Pool;

/// A point and a path's number.
pub(crate) const BYTES_PER_PATH: f64 = 12.0;
/// Buckets up to this long are sorted by insertion.
const SHORT: usize = 24;
/// A slice up to this long is dealt into a bucket for each entry or so, which stays in the cache.
/// A longer one is first dealt into parts that may be sorted in parallel.
const CACHED: usize = 1 << 14;
const PARTS: usize = 256;

#[derive(Default)]
pub(crate) struct Order {
    /// Rising.
    pub(crate) points: Vec<f64>,
    /// The path of each.
    pub(crate) paths: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Entry {
    /// A point's bits. They sort as the points do, and are about linear in their logarithm.
    key: u64,
    path: u32,
}

impl Order {
    pub(crate) fn sort_spots(&mut self, spots: &[f64], pool: &Pool<Entry>) {
        self.sort(spots.iter().copied(), pool, true);
    }

    /// [`sort_spots`](Self::sort_spots), from the order of much the same spots. It gives up, and
    /// returns false, as soon as the two orders prove far apart.
    pub(crate) fn follow(&mut self, spots: &[f64], guide: &Self) -> bool {
        if guide.paths.len() != spots.len() {
            return false;
        }
        let Self { points, paths } = self;
        paths.clone_from(&guide.paths);
        points.clear();
        points.extend(paths.iter().map(|&path| spots[path as usize].abs()));
        let mut moves = 0;
        for next in 1..points.len() {
            let mut place = next;
            while place > 0 && (points[place - 1], paths[place - 1]) > (points[place], paths[place])
            {
                points.swap(place - 1, place);
                paths.swap(place - 1, place);
                place -= 1;
            }
            moves += next - place;
            if moves > next + SHORT * SHORT {
                return false;
            }
        }
        true
    }

    /// The order of a factor of either sign, to which `shift` is added for the sort to make it positive.
    ///
    /// It stays on this thread. Other tasks may be waiting for it, and a thread that waits for
    /// parallel work could take one of them up and so wait for itself.
    pub(crate) fn shifted(row: &[f64], shift: f64, pool: &Pool<Entry>) -> Self {
        let mut order = Self::default();
        order.sort(row.iter().map(|value| value + shift), pool, false);
        order.points.iter_mut().for_each(|point| *point -= shift);
        order
    }

    fn sort(&mut self, points: impl Iterator<Item = f64>, pool: &Pool<Entry>, is_parallel: bool) {
        // No point is below zero. The absolute value is for -0.0, whose bits would sort last.
        let entry =
            |(path, point): (usize, f64)| Entry { key: point.abs().to_bits(), path: path as u32 };
        let mut entries = pool.collect(points.enumerate().map(entry));
        let mut spare = pool.zeros(entries.len());
        sort(&mut entries, &mut spare, is_parallel);
        self.points.clear();
        self.points.extend(entries.iter().map(|entry| f64::from_bits(entry.key)));
        self.paths.clear();
        self.paths.extend(entries.iter().map(|entry| entry.path));
    }

    /// Adds `sorted`, which is in this order, to `by_path`.
    pub(crate) fn scatter(&self, sorted: &[f64], by_path: &mut [f64]) {
        self.paths.iter().zip(sorted).for_each(|(&path, value)| by_path[path as usize] += value);
    }
}

/// A stable bucket sort. A crowded bucket is dealt again, so outliers cost a pass and no more.
fn sort(entries: &mut [Entry], spare: &mut [Entry], is_parallel: bool) {
    let (low, high) = entries
        .iter()
        .fold((u64::MAX, 0), |(low, high), entry| (low.min(entry.key), high.max(entry.key)));
    if low >= high {
        return;
    }
    // Deal the entries into `spare`, by the leading bits of their keys.
    let buckets =
        if entries.len() > CACHED { PARTS } else { 2 * entries.len().next_power_of_two() };
    let shift = ((high - low).ilog2() + 1).saturating_sub(buckets.ilog2());
    let bucket = |key: u64| ((key - low) >> shift) as usize;
    // It holds each bucket's count, and then the next free place in it.
    let mut places = vec![0u32; bucket(high) + 1];
    entries.iter().for_each(|entry| places[bucket(entry.key)] += 1);
    let (mut start, mut crowded) = (0, Vec::new());
    for place in &mut places {
        let count = std::mem::replace(place, start);
        if count as usize > SHORT {
            crowded.push(start as usize..(start + count) as usize);
        }
        start += count;
    }
    for entry in entries.iter() {
        let place = &mut places[bucket(entry.key)];
        spare[*place as usize] = *entry;
        *place += 1;
    }

    // Sort each crowded bucket where it lies, with the same part of `entries` as working space.
    let (mut dealt, mut free, mut passed) = (&mut *spare, &mut *entries, 0);
    let mut parts = Vec::with_capacity(crowded.len());
    for range in crowded {
        let (part, dealt_after) = dealt[range.start - passed..].split_at_mut(range.len());
        let (space, free_after) = free[range.start - passed..].split_at_mut(range.len());
        parts.push((part, space));
        (dealt, free, passed) = (dealt_after, free_after, range.end);
    }
    if is_parallel && passed > CACHED {
        parts.into_par_iter().for_each(|(part, space)| sort(part, space, is_parallel));
    } else {
        parts.into_iter().for_each(|(part, space)| sort(part, space, is_parallel));
    }

    // Copy back by insertion. An entry moves only within its short bucket.
    for (index, &entry) in spare.iter().enumerate() {
        let mut place = index;
        while place > 0 && entries[place - 1].key > entry.key {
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
            order.sort_spots(&spots, &Pool::default());
            assert!(order.paths == expected && order.points.is_sorted(), "{count} paths");
            let mut guide = Order { points: Vec::new(), paths: expected.clone() };
            guide.paths.chunks_mut(2).for_each(<[u32]>::reverse);
            assert!(order.follow(&spots, &guide) && order.paths == expected, "{count} paths");
        }
    }
}
