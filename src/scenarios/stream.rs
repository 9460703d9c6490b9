//! Random streams, each named by what it is for.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

pub(super) type Generator = Xoshiro256PlusPlus;

/// A place in a tree of independent streams. A draw depends on its place alone, never on what was drawn before.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stream(u64);

impl Stream {
    pub fn training(seed: u64, repetition: u64) -> Self {
        Self(0).branch(seed).branch(repetition).branch(0)
    }

    pub fn validation(seed: u64, repetition: u64) -> Self {
        Self(0).branch(seed).branch(repetition).branch(1)
    }

    pub fn branch(self, index: u64) -> Self {
        Self(mix(mix(self.0) ^ index))
    }

    pub fn generator(self) -> Generator {
        Generator::seed_from_u64(self.0)
    }
}

/// One step of SplitMix64.
pub(super) fn mix(state: u64) -> u64 {
    let z = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
