//! The one vector operation that the index needs, for each instruction set.

use crate::num::{Int, Lane};

/// The vectors in a block.
pub(crate) const BLOCK: usize = 32;

/// One coordinate of every vector in a block.
pub(crate) type Column<T> = [T; BLOCK];

/// Bit `i` of each result says whether `column[i] <= bound`.
pub(crate) trait Simd: Copy {
    #[inline(always)]
    fn at_most_8(self, column: &Column<i8>, bound: i8) -> u32 {
        portable(column, &bound)
    }
    #[inline(always)]
    fn at_most_16(self, column: &Column<i16>, bound: i16) -> u32 {
        portable(column, &bound)
    }
    #[inline(always)]
    fn at_most_32(self, column: &Column<i32>, bound: i32) -> u32 {
        portable(column, &bound)
    }
}

/// Compares into bytes and packs them by multiplication, a form that compilers turn into the
/// baseline vector instructions (SSE2, NEON).
#[inline(always)]
fn portable<T: Ord>(column: &Column<T>, bound: &T) -> u32 {
    let bytes: [u8; BLOCK] = std::array::from_fn(|i| u8::from(column[i] <= *bound));
    let pack = |word: &[u8; 8]| (u64::from_le_bytes(*word).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32;
    bytes.as_chunks::<8>().0.iter().rev().fold(0, |mask, word| mask << 8 | pack(word))
}

#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Simd for Portable {}

/// A lane that the index can hold.
pub(crate) trait Packed: Lane {
    /// Whether vector instructions serve this lane.
    const VECTORISED: bool = false;

    #[inline(always)]
    fn at_most(_: impl Simd, column: &Column<Self>, bound: &Self) -> u32 {
        portable(column, bound)
    }
}

macro_rules! vectorised {
    ($($t:ty: $method:ident),*) => {$(
        impl Packed for $t {
            const VECTORISED: bool = true;

            #[inline(always)]
            fn at_most(simd: impl Simd, column: &Column<$t>, bound: &$t) -> u32 {
                simd.$method(column, *bound)
            }
        }
    )*};
}
vectorised!(i8: at_most_8, i16: at_most_16, i32: at_most_32);
impl Packed for i64 {}
impl Packed for Int {}

/// Work to compile once for each instruction set. `run` and all it calls must be inlined.
pub(crate) trait Kernel {
    type Output;

    fn run(self, simd: impl Simd) -> Self::Output;
}

/// Runs a kernel over lane `T` with the best instructions that this processor has.
#[inline]
pub(crate) fn dispatch<T: Packed, K: Kernel>(kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    if T::VECTORISED {
        if let Some(simd) = pulp::x86::V4::try_new() {
            return simd.vectorize(x86::Bound(kernel, simd));
        }
        if let Some(simd) = pulp::x86::V3::try_new() {
            return simd.vectorize(x86::Bound(kernel, simd));
        }
    }
    kernel.run(Portable)
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{__m256i, __m512i};

    use pulp::cast;
    use pulp::x86::{V3, V4};

    use super::{Column, Kernel, Simd};

    pub(super) struct Bound<K, S>(pub K, pub S);

    impl<K: Kernel, S: Simd> pulp::NullaryFnOnce for Bound<K, S> {
        type Output = K::Output;

        #[inline(always)]
        fn call(self) -> K::Output {
            self.0.run(self.1)
        }
    }

    impl Simd for V4 {
        #[inline(always)]
        fn at_most_8(self, column: &Column<i8>, bound: i8) -> u32 {
            (*self).at_most_8(column, bound)
        }
        #[inline(always)]
        fn at_most_16(self, column: &Column<i16>, bound: i16) -> u32 {
            self.avx512bw._mm512_cmple_epi16_mask(cast(*column), cast([bound; 32]))
        }
        #[inline(always)]
        fn at_most_32(self, column: &Column<i32>, bound: i32) -> u32 {
            let ([low, high], bound): ([__m512i; 2], _) = (cast(*column), cast([bound; 16]));
            u32::from(self.avx512f._mm512_cmple_epi32_mask(low, bound))
                | u32::from(self.avx512f._mm512_cmple_epi32_mask(high, bound)) << 16
        }
    }

    impl Simd for V3 {
        #[inline(always)]
        fn at_most_8(self, column: &Column<i8>, bound: i8) -> u32 {
            !self.avx2._mm256_movemask_epi8(self.avx2._mm256_cmpgt_epi8(cast(*column), cast([bound; 32]))) as u32
        }
        #[inline(always)]
        fn at_most_16(self, column: &Column<i16>, bound: i16) -> u32 {
            let ([low, high], bound): ([__m256i; 2], _) = (cast(*column), cast([bound; 16]));
            let avx2 = self.avx2;
            let above =
                avx2._mm256_packs_epi16(avx2._mm256_cmpgt_epi16(low, bound), avx2._mm256_cmpgt_epi16(high, bound));
            // Packing interleaves the halves of its arguments.
            !avx2._mm256_movemask_epi8(avx2._mm256_permute4x64_epi64::<0b11_01_10_00>(above)) as u32
        }
        #[inline(always)]
        fn at_most_32(self, column: &Column<i32>, bound: i32) -> u32 {
            let (quarters, bound): ([__m256i; 4], _) = (cast(*column), cast([bound; 8]));
            let mut above = 0;
            for (i, quarter) in quarters.into_iter().enumerate() {
                above |=
                    (self.avx._mm256_movemask_ps(cast(self.avx2._mm256_cmpgt_epi32(quarter, bound))) as u32) << (8 * i);
            }
            !above
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agrees<T: Packed>(simd: impl Simd, edges: [T; 5]) {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let column: Column<T> = std::array::from_fn(|_| edges[rng.usize(..5)].clone());
            for bound in &edges {
                let expected = (0..BLOCK).filter(|&i| column[i] <= *bound).map(|i| 1 << i).sum::<u32>();
                assert_eq!(T::at_most(simd, &column, bound), expected);
            }
        }
    }

    fn agrees_on_every_lane(simd: impl Simd) {
        agrees(simd, [i8::MIN, -1, 0, 1, i8::MAX]);
        agrees(simd, [i16::MIN, -1, 0, 256, i16::MAX]);
        agrees(simd, [i32::MIN, -1, 0, 65536, i32::MAX]);
        agrees(simd, [i64::MIN, -1, 0, 1 << 32, i64::MAX]);
    }

    #[test]
    fn every_instruction_set_agrees_with_a_plain_loop() {
        agrees_on_every_lane(Portable);
        #[cfg(target_arch = "x86_64")]
        {
            pulp::x86::V3::try_new().into_iter().for_each(agrees_on_every_lane);
            pulp::x86::V4::try_new().into_iter().for_each(agrees_on_every_lane);
        }
    }
}
