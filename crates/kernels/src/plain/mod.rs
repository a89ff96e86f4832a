//! Loops with no vector twin.

pub mod checksum;
pub mod costs;
pub mod edges;
pub mod filter;
pub mod fit;
pub mod least_squares;
pub mod moments;
pub mod samples;
pub mod signs;
pub mod stereo;
pub mod tans;
pub mod tiles;
pub mod trellis;
pub mod values;
