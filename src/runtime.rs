//! What `std` would provide: a heap and a panic handler, both from the C runtime.

use core::alloc::{GlobalAlloc, Layout};
use core::ptr;

// Unwinding needs `std`, so development builds keep it. Release builds abort, and do not.
#[cfg(panic = "unwind")]
extern crate std;

/// Reached only through a bug of ours: no input makes the core panic.
#[cfg(panic = "abort")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    // SAFETY: `abort` has no preconditions.
    unsafe { libc::abort() }
}

struct Malloc;

#[global_allocator]
static HEAP: Malloc = Malloc;

// SAFETY: every C runtime aligns a block of 8 bytes or more to 8, and stricter requests fail.
unsafe impl GlobalAlloc for Malloc {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.align() > 8 {
            return ptr::null_mut();
        }
        // SAFETY: `malloc` has no preconditions.
        unsafe { libc::malloc(layout.size().max(8)).cast() }
    }

    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        // SAFETY: the caller got `block` from `alloc`, so from `malloc`.
        unsafe { libc::free(block.cast()) }
    }
}
