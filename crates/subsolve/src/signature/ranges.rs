//! Sets of ranks, kept as sorted half-open ranges that neither touch nor overlap.

pub(crate) type Range = (u32, u32);

#[inline]
pub(crate) fn contains(set: &[Range], rank: u32) -> bool {
    set.get(set.partition_point(|&(_, end)| end <= rank)).is_some_and(|&(start, _)| start <= rank)
}

pub(crate) fn size(set: &[Range]) -> usize {
    set.iter().map(|&(start, end)| (end - start) as usize).sum()
}

pub(crate) fn members(set: &[Range]) -> impl DoubleEndedIterator<Item = u32> + Clone + '_ {
    set.iter().flat_map(|&(start, end)| start..end)
}

/// Costs the shorter operand's length, times a logarithm, plus the result's.
pub(crate) fn intersection(a: &[Range], b: &[Range]) -> Vec<Range> {
    let (short, mut long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    let mut common = Vec::new();
    for &(start, end) in short {
        long = &long[long.partition_point(|&(_, other_end)| other_end <= start)..];
        let overlapping = long.iter().take_while(|&&(other_start, _)| other_start < end);
        common.extend(overlapping.map(|&(other_start, other_end)| (start.max(other_start), end.min(other_end))));
    }
    common
}

pub(crate) fn difference(a: &[Range], b: &[Range]) -> Vec<Range> {
    let gaps =
        std::iter::once(0).chain(b.iter().map(|range| range.1)).zip(b.iter().map(|range| range.0).chain([u32::MAX]));
    intersection(a, &gaps.filter(|(start, end)| start < end).collect::<Vec<_>>())
}

/// Turns any list of ranges into a set.
pub(crate) fn normalised(mut ranges: Vec<Range>) -> Vec<Range> {
    // The stable sort merges runs that are already sorted, which is what a union hands us.
    ranges.sort();
    ranges.dedup_by(|next, kept| {
        let touches = next.0 <= kept.1;
        if touches {
            kept.1 = kept.1.max(next.1);
        }
        touches
    });
    ranges
}
