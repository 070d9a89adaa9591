//! Finding the end of a word eight bytes at a time. A branch on each is what reading a large file costs most.

const ONES: u64 = u64::from_le_bytes([1; 8]);

/// Marks the first of eight bytes that is below `limit`, and none before it.
#[inline(always)]
pub(crate) fn below(eight: u64, limit: u8) -> u64 {
    eight.wrapping_sub(ONES * u64::from(limit)) & !eight & (ONES << 7)
}

/// Marks the first of eight bytes that is `byte`, and none before it.
#[inline(always)]
pub(crate) fn equal(eight: u64, byte: u8) -> u64 {
    below(eight ^ (ONES * u64::from(byte)), 1)
}

/// How many bytes come before the first that `marks` marks, or all.
#[inline(always)]
pub(crate) fn length_before(bytes: &[u8], marks: impl Fn(u64) -> u64) -> usize {
    let first = |eight: [u8; 8]| marks(u64::from_le_bytes(eight)).trailing_zeros() as usize / 8;
    let mut length = 0;
    while let Some(&eight) = bytes[length..].first_chunk() {
        match first(eight) {
            8 => length += 8,
            more => return length + more,
        }
    }
    let (tail, mut padded) = (&bytes[length..], [0; 8]);
    padded[..tail.len()].copy_from_slice(tail);
    length + first(padded).min(tail.len())
}
