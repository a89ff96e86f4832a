//! A block: up to 4,096 values of one channel, as a predictor and its coded residuals.

use bytemuck::cast_slice_mut;

use super::rice::{self, Ends};
use super::{MAX_BLOCK, predictor};
use crate::CodePath;
use crate::bits::{BitReader, BitWriter};
use crate::chunked::{ErrorKind, Field, Routines};
use crate::classic::{Options, Plan};
use crate::kernels::format::samples::{self, Source};
use crate::kernels::{HISTORY, Partitions, Predictor, Width};

const MIN_BLOCK: usize = 32;
const SIZE_BITS: u32 = 3;
const CODER_BITS: u32 = 3;
/// A block's fields, but for its predictor and its coder's own.
pub const HEAD_BITS: u32 = SIZE_BITS + CODER_BITS;

const RICE: u32 = 0;
const RAW: u32 = 1;
/// Plus the classic flags.
const PLANES: u32 = 4;

/// Chooses and writes blocks for the values after the history.
pub type WriteBlocks<'a> = dyn FnMut(&[i32], &mut BitWriter) + 'a;

#[derive(Clone, Copy)]
#[expect(clippy::large_enum_variant, reason = "a box would allocate for every block")]
pub enum Coder {
    Rice(Partitions),
    Raw {
        width: u8,
    },
    /// A classic stream, for residuals that fit 16 bits.
    Planes(Options),
}

#[derive(Clone, Copy)]
pub struct Block {
    /// A power of two from `MIN_BLOCK` up, or all that is left of the channel.
    pub len: usize,
    pub predictor: Predictor,
    pub coder: Coder,
}

impl Block {
    /// `narrow` is scratch.
    pub fn write(
        &self,
        path: CodePath,
        residuals: &[i32],
        narrow: &mut [i16],
        out: &mut BitWriter,
    ) {
        out.put_field(self.len.div_ceil(MIN_BLOCK).next_power_of_two().ilog2(), SIZE_BITS);
        predictor::write(&self.predictor, out);
        match self.coder {
            Coder::Rice(ref partitions) => {
                out.put_field(RICE, CODER_BITS);
                rice::write(partitions, path, residuals, out);
            }
            Coder::Raw { width } => {
                out.put_field(RAW, CODER_BITS);
                rice::write_raw(path, width, residuals, out);
            }
            Coder::Planes(options) => {
                out.put_field(PLANES + options.flags(), CODER_BITS);
                let plan = plan_planes(path, residuals, &[options], u32::MAX, narrow);
                if let Some(bytes) = out.reserve_bytes(plan.byte_len()) {
                    plan.pack_exactly(bytes);
                }
            }
        }
    }
}

/// Measures residuals that fit 16 bits as a classic stream, as far as a `budget` of bits.
pub fn plan_planes<'a>(
    path: CodePath,
    residuals: &[i32],
    candidates: &[Options],
    budget: u32,
    narrow: &'a mut [i16],
) -> Plan<'a> {
    let narrow = &mut narrow[..residuals.len()];
    samples::narrow(path, residuals, narrow);
    Plan::measure(narrow, candidates, budget, path)
}

/// Reads a channel's blocks.
pub struct BlockReader {
    pub routines: Routines,
    pub width: Width,
    /// The history, then the latest block.
    values: [i32; HISTORY + MAX_BLOCK],
    pub scratch: Ends,
}

impl BlockReader {
    pub fn new(routines: Routines, width: Width) -> Self {
        Self { routines, width, values: [0; _], scratch: [0; _] }
    }

    /// Reads blocks that hold `count` values, and shows `visit` each with its first value's index.
    pub fn read_all(
        &mut self,
        input: &mut BitReader,
        count: usize,
        visit: &mut dyn FnMut(usize, &[i32]),
    ) -> Result<(), ErrorKind> {
        self.values[..HISTORY].fill(0);
        let mut at = 0;
        while at < count {
            let len = (count - at).min(MIN_BLOCK << input.get_field(SIZE_BITS));
            self.read(input, len)?;
            visit(at, &self.values[HISTORY..][..len]);
            self.values.copy_within(len..len + HISTORY, 0);
            at += len;
        }
        Ok(())
    }

    fn read(&mut self, input: &mut BitReader, len: usize) -> Result<(), ErrorKind> {
        let predictor = predictor::read(input);
        let values = &mut self.values[..HISTORY + len];
        let residuals = &mut values[HISTORY..];
        match input.get_field(CODER_BITS) {
            RICE => rice::read(self.routines.path, input, &mut self.scratch, residuals)?,
            RAW => rice::read_raw(self.routines.path, input, &mut self.scratch, residuals)?,
            code @ PLANES.. => {
                let narrow = &mut cast_slice_mut(&mut self.scratch)[..len];
                let bytes = self.routines.unpack_classic(input.aligned_rest(), code, narrow)?;
                input.skip(8 * bytes);
                Source::Short(narrow).get(0, 1, residuals);
            }
            _ => return Err(ErrorKind::Reserved(Field::Coder)),
        }
        predictor.restore(self.routines.path, self.width, values, None);
        Ok(())
    }
}
