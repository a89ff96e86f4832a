//! Finds what widening has put into a channel.

use super::coders::Coders;
use super::estimate::{rough_bits, rough_blocks};
use super::pairs::Way;
use crate::chunked::coding::levels::{Levels, Palette};
use crate::kernels::HISTORY;
use crate::kernels::format::levels::{look_up, shift_down};
use crate::kernels::search::values::{Order, bytes_in_use, extent, rank};

/// About what a palette's fields cost, besides its entries.
const PALETTE_BITS: u32 = 40;

/// Chooses levels for the samples after the history in `values`, and applies them. `spare` is scratch of the
/// same shape. A palette is in that `order`.
pub fn choose(
    coders: &mut Coders,
    way: Way,
    order: Order,
    values: &mut [i32],
    spare: &mut [i32],
) -> Levels {
    let (samples, stored) = (&mut values[HISTORY..], &mut spare[HISTORY..]);
    let extent = extent(coders.path, samples);
    let shift = extent.all.trailing_zeros() % 32;
    if shift > 0 {
        shift_down(coders.path, shift, samples);
    }
    let mut palette = Palette { len: 0, values: [0; _] };
    let entries = palette.entries_mut();
    let quick = way == Way::QuickBlocks;
    let len = match extent.bits() <= 8 + shift {
        _ if way == Way::PlainSpans => None,
        true if quick => None,
        true => rank_bytes(samples, order, entries, stored),
        false => rank(samples, order, entries, stored),
    };
    palette.len = len.unwrap_or(0);
    if len.is_some() && pays(coders, quick, palette.stored(), spare, values) {
        values.copy_from_slice(spare);
        palette.values.iter_mut().for_each(|entry| *entry <<= shift);
        return Levels::Palette(palette);
    }
    Levels::Shift(shift)
}

/// Whether a palette's `entries` and the `ranks` in it cost less than the `values`. The entries are priced
/// without their shift, so that audio gets the same choice however it was widened.
fn pays(coders: &mut Coders, quick: bool, entries: &[i32], ranks: &[i32], values: &[i32]) -> bool {
    let [rough_ranks, rough_values] = [ranks, values].map(|it| rough_blocks(coders.path, it));
    let (ranks_bits, entries_bits) =
        (rough_ranks.iter().sum::<u32>(), rough_bits(coders.path, entries));
    let looks_smaller = PALETTE_BITS + entries_bits + ranks_bits < rough_values.iter().sum();
    if quick || !looks_smaller {
        return looks_smaller;
    }
    // Ranking can ruin the planes of a chip wave. And of the coders, only planes can leave out a shift.
    let entries_bits = coders.planes(entries, u32::MAX).map_or(entries_bits, |planes| planes.bits);
    let room =
        coders.rough_or_planes(values, &rough_values).saturating_sub(PALETTE_BITS + entries_bits);
    ranks_bits < room || coders.rough_or_planes(ranks, &rough_ranks) < room
}

/// `rank` for samples that fit a byte. `None` if they leave no gaps to take out, except among their
/// peaks, where nearly all audio does.
fn rank_bytes(
    samples: &[i32],
    order: Order,
    entries: &mut [i32; 256],
    stored: &mut [i32],
) -> Option<usize> {
    let (used, mut ranks, mut len) = (bytes_in_use(samples), [0; 256], 0);
    for (value, _) in (-128..).zip(used).filter(|&(_, used)| used) {
        entries[len] = value;
        len += 1;
    }
    let common = &entries[len / 8..len - len / 8];
    let has_gaps = common.len() as i32 <= common[common.len() - 1] - common[0];
    if order == Order::Falling {
        entries[..len].reverse();
    }
    for (&entry, rank) in entries[..len].iter().zip(-(len as i32 / 2)..) {
        ranks[(entry + 128) as usize] = rank;
    }
    has_gaps.then(|| {
        look_up(&ranks, 128, samples, stored);
        len
    })
}
