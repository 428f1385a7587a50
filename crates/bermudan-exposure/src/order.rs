//! Paths in order of one factor, so that every trade reads its table with no gather.

use bermudan_math::vectorized;
use rayon::prelude::*;

use crate::scratch::Pool;
use crate::statistics::extremes;

/// A point and a path's number.
pub(crate) const BYTES_PER_PATH: f64 = 12.0;
/// An order is followed while its paths have moved by one place each, and by this many more in all.
const SPARE_MOVES: usize = 576;
/// More paths than this do not stay in the cache. They are first dealt into parts by the leading
/// [`PART_BITS`] of their keys, and the parts are sorted in parallel.
const CACHED: usize = 1 << 17;
const PART_BITS: u32 = 8;
/// A sort reads this many more bits of the keys than it takes to count the paths, so that only about
/// one path in fifty is left tied with another.
const SPARE_BITS: u32 = 7;

#[derive(Default)]
pub(crate) struct Order {
    /// Rising.
    pub(crate) points: Vec<f64>,
    /// The path of each.
    pub(crate) paths: Vec<u32>,
}

/// A path's number in the low half, and in the high half a key that never falls as its point rises.
pub(crate) type Entry = u64;

impl Order {
    pub(crate) fn sort_spots(&mut self, spots: &[f64], pool: &Pool<Entry>) {
        self.sort(spots, 0.0, pool, true);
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
        points.extend(paths.iter().map(|&path| spots[path as usize] + 0.0));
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
            if moves > next + SPARE_MOVES {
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
        order.sort(row, shift, pool, false);
        order
    }

    /// A radix sort. Equal points keep the order of their paths.
    fn sort(&mut self, row: &[f64], shift: f64, pool: &Pool<Entry>, is_parallel: bool) {
        // A positive number's bits sort as it does, and are about linear in its logarithm.
        let bits = move |point: f64| (point + shift).abs().to_bits();
        let (low, high) = extremes(row);
        let (low, unused) = (bits(low), (bits(high) - bits(low)).leading_zeros().min(63));
        let (mut entries, mut spare) = (pool.stale(row.len()), pool.stale(row.len()));
        let unsorted = &mut *entries;
        vectorized(
            #[inline(always)]
            move || {
                let (bits, low, unused) = (bits, low, unused);
                for (path, (entry, &point)) in unsorted.iter_mut().zip(row).enumerate() {
                    *entry = ((bits(point) - low) << unused) & !u64::from(u32::MAX) | path as u64;
                }
            },
        );
        if row.len() <= CACHED {
            sort_part(&mut entries, &mut spare, 0, row);
        } else {
            let mut ends = [0; 1 << PART_BITS];
            let part = |entry: Entry| (entry >> (u64::BITS - PART_BITS)) as usize;
            entries.iter().for_each(|&entry| ends[part(entry)] += 1);
            deal(&entries, &mut spare, part, &mut ends);
            std::mem::swap(&mut entries, &mut spare);
            let (mut dealt, mut free, mut start) = (&mut *entries, &mut *spare, 0);
            let mut parts = Vec::with_capacity(ends.len());
            for end in ends {
                let length = (end - std::mem::replace(&mut start, end)) as usize;
                parts.extend(dealt.split_off_mut(..length).zip(free.split_off_mut(..length)));
            }
            let sort = |(part, space)| sort_part(part, space, PART_BITS, row);
            if is_parallel {
                parts.into_par_iter().for_each(sort);
            } else {
                parts.into_iter().for_each(sort);
            }
        }
        self.paths.clear();
        self.paths.extend(entries.iter().map(|&entry| entry as u32));
        self.points.clear();
        // Adding zero turns -0.0 into 0.0.
        self.points.extend(self.paths.iter().map(|&path| row[path as usize] + 0.0));
    }

    /// Adds `sorted`, which is in this order, to `by_path`.
    pub(crate) fn scatter(&self, sorted: &[f64], by_path: &mut [f64]) {
        self.paths.iter().zip(sorted).for_each(|(&path, value)| by_path[path as usize] += value);
    }
}

/// Sorts entries that share their leading `same_bits`: by the next two digits, and ties by `row`.
fn sort_part(entries: &mut [Entry], spare: &mut [Entry], same_bits: u32, row: &[f64]) {
    let wanted_bits = entries.len().max(1).ilog2() + 1 + SPARE_BITS;
    let digit_bits = wanted_bits.min(u32::BITS - same_bits).div_ceil(2);
    let unread_bits = u64::BITS - same_bits - 2 * digit_bits;
    let mut counts = vec![0; 2 << digit_bits];
    let (lower_counts, upper_counts) = counts.split_at_mut(1 << digit_bits);
    let mask = lower_counts.len() - 1;
    let lower = |entry: Entry| (entry >> unread_bits) as usize & mask;
    let upper = |entry: Entry| (entry >> (unread_bits + digit_bits)) as usize & mask;
    for &entry in &*entries {
        lower_counts[lower(entry)] += 1;
        upper_counts[upper(entry)] += 1;
    }
    deal(entries, spare, lower, lower_counts);
    deal(spare, entries, upper, upper_counts);

    let is_tie = |a: Entry, b: Entry| (a ^ b) >> unread_bits == 0;
    let point = |entry: Entry| row[entry as u32 as usize] + 0.0;
    let mut rest = entries;
    while let Some(first) = rest.windows(2).position(|pair| is_tie(pair[0], pair[1])) {
        let count = rest[first..].iter().take_while(|&&entry| is_tie(entry, rest[first])).count();
        let (ties, after) = rest[first..].split_at_mut(count);
        ties.sort_unstable_by(|&a, &b| point(a).total_cmp(&point(b)).then(a.cmp(&b)));
        rest = after;
    }
}

/// Copies the entries in the order of a digit, and otherwise as they come. `places` comes with each
/// digit's count, holds its next free place meanwhile, and so is left with where its entries end.
#[inline(always)]
fn deal(from: &[Entry], to: &mut [Entry], digit: impl Fn(Entry) -> usize, places: &mut [u32]) {
    let mut start = 0;
    for place in &mut *places {
        start += std::mem::replace(place, start);
    }
    for &entry in from {
        let place = &mut places[digit(entry)];
        to[*place as usize] = entry;
        *place += 1;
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
        for (count, shape) in [1, 2, 30, 5000, 140_000]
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
