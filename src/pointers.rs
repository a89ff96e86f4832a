//! C's pointers as Rust's slices, and buffers that C will free.

use core::alloc::Layout;
use core::hint::black_box;
use core::mem::MaybeUninit;
use core::ptr::NonNull;
use core::slice;

/// Whether `len` items at `pointer` can be a slice at all.
fn is_plausible<T>(pointer: *const T, len: usize) -> bool {
    !pointer.is_null() && pointer.is_aligned() && len <= isize::MAX as usize / size_of::<T>()
}

/// `None` if the pointer is needed and is NULL or misaligned.
///
/// # Safety
/// Any other `pointer` has `len` items, which nothing writes during `'a`.
pub unsafe fn input<'a, T>(pointer: *const T, len: usize) -> Option<&'a [T]> {
    if len == 0 {
        return Some(&[]);
    }
    // SAFETY: checked here or promised by the caller.
    is_plausible(pointer, len).then(|| unsafe { slice::from_raw_parts(pointer, len) })
}

/// A buffer of C's to fill. It may be uninitialised, so Rust may not see it as a slice of integers
/// until it has been written.
pub struct Output<'a, T>(&'a mut [MaybeUninit<T>]);

/// Like `input`, for a buffer to fill.
///
/// # Safety
/// Any other `pointer` has room for `len` items, which nothing else uses during `'a`.
pub unsafe fn output<'a, T>(pointer: *mut T, len: usize) -> Option<Output<'a, T>> {
    if len == 0 {
        return Some(Output(&mut []));
    }
    // SAFETY: checked here or promised by the caller, and `MaybeUninit` may hold anything.
    is_plausible(pointer, len)
        .then(|| Output(unsafe { slice::from_raw_parts_mut(pointer.cast(), len) }))
}

impl<'a, T: Copy + Default> Output<'a, T> {
    /// The first `len` items, or all if there are fewer, as zeros. The rest is not touched, so a
    /// generous buffer costs nothing.
    pub fn first(self, len: usize) -> &'a mut [T] {
        let len = len.min(self.0.len());
        let items = &mut self.0[..len];
        items.fill(MaybeUninit::new(T::default()));
        // SAFETY: each item has just been written, and `MaybeUninit<T>` has the layout of `T`.
        unsafe { slice::from_raw_parts_mut(items.as_mut_ptr().cast(), len) }
    }

    /// Writes `items` from number `*len` on, and adds them to `*len`. `None` if they do not fit.
    pub fn append(&mut self, len: &mut usize, items: &[T]) -> Option<()> {
        let slots = self.0.get_mut(*len..)?.get_mut(..items.len())?;
        slots.iter_mut().zip(items).for_each(|(slot, &item)| _ = slot.write(item));
        *len += items.len();
        Some(())
    }
}

/// Stores a result that the caller may have declined with NULL.
///
/// # Safety
/// `pointer` is NULL or writable.
pub unsafe fn offer<T>(pointer: *mut T, value: T) {
    if !pointer.is_null() {
        // SAFETY: promised by the caller.
        unsafe { pointer.write_unaligned(value) };
    }
}

/// Moves `value` to the heap, for `Box::from_raw` to take back. `None` if memory runs out.
pub fn boxed<T>(value: T) -> Option<*mut T> {
    const { assert!(size_of::<T>() > 0) };
    // SAFETY: the size is not zero.
    let block = NonNull::new(unsafe { alloc::alloc::alloc(Layout::new::<T>()) })?.cast::<T>();
    // SAFETY: the block is fresh, and has the layout of a `T`.
    unsafe { block.write(value) };
    Some(block.as_ptr())
}

/// Allocates `len` integers for C to `free`, and returns them if `fill` succeeds.
pub fn allocate<T: Integer, E>(
    len: usize,
    fill: impl FnOnce(&mut [T]) -> Result<(), E>,
) -> Option<NonNull<T>> {
    let block = NonNull::new(zeroed_block(len.checked_mul(size_of::<T>())?))?.cast::<T>();
    // SAFETY: the block is ours alone, aligned, and holds `len` zeros, which are valid integers.
    if fill(unsafe { slice::from_raw_parts_mut(block.as_ptr(), len) }).is_ok() {
        return Some(block);
    }
    // SAFETY: the block is the C runtime's, and the slice is gone.
    unsafe { libc::free(block.as_ptr().cast()) };
    None
}

fn zeroed_block(bytes: usize) -> *mut u8 {
    // SAFETY: neither allocator has preconditions, and only a block that is there is written.
    unsafe {
        // glibc's `calloc` passes over its quick cache of small blocks, which is a tenth of the work
        // on a short wave. The compiler must not see that this is `calloc` again.
        if bytes <= 1024 {
            let block = black_box(libc::malloc(bytes.max(1))).cast::<u8>();
            if !block.is_null() {
                block.write_bytes(0, bytes);
            }
            return block;
        }
        let block = libc::calloc(bytes, 1).cast::<u8>();
        #[cfg(target_os = "linux")]
        if !block.is_null() {
            prefer_huge_pages(block, bytes);
        }
        block
    }
}

/// A large block is fresh from the kernel, and faulting it in 4 KiB at a time takes nearly as
/// long as unpacking into it.
#[cfg(target_os = "linux")]
fn prefer_huge_pages(block: *mut u8, bytes: usize) {
    const HUGE_PAGE: usize = 2 << 20;
    if bytes >= 16 * HUGE_PAGE {
        let skip = block.addr().next_multiple_of(HUGE_PAGE) - block.addr();
        let whole_pages = (bytes - skip) / HUGE_PAGE * HUGE_PAGE;
        // SAFETY: the range lies inside the block, and this advice leaves its contents alone.
        unsafe { libc::madvise(block.add(skip).cast(), whole_pages, libc::MADV_HUGEPAGE) };
    }
}

/// A type for which zero bytes are a value.
pub trait Integer {}
impl Integer for u8 {}
impl Integer for i16 {}
