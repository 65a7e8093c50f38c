//! Ends the program with a clear refusal where Rust would abort it for lack of memory.
//!
//! Large steps ask for their memory first, and can then name the file in the error. That is not
//! enough: under `ulimit -v 100000`, the allocation that failed in a build had only 13 bytes.
//! Stable Rust has no hook for a failed allocation, so this needs an allocator of our own, and
//! therefore `unsafe`.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::Once;

const REFUSAL: &[u8] = b"error: there is not enough memory, so sxhc has stopped; nothing is lost. \
Allow it more memory, or try --threads 1\n";

#[global_allocator]
static ALLOCATOR: Refusing = Refusing;

struct Refusing;

// SAFETY: each call goes to the system's allocator as it came, and its result comes back unchanged.
unsafe impl GlobalAlloc for Refusing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        or_refuse(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        or_refuse(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        or_refuse(unsafe { System.realloc(old, layout, size) })
    }

    unsafe fn dealloc(&self, old: *mut u8, layout: Layout) {
        unsafe { System.dealloc(old, layout) }
    }
}

fn or_refuse(memory: *mut u8) -> *mut u8 {
    static ONE_THREAD: Once = Once::new();
    if memory.is_null() && !sxhc_common::memory::is_asking() {
        // Exiting here is no worse than being killed, and no command loses data when it is killed.
        ONE_THREAD.call_once(|| {
            let _ = std::io::stderr().write_all(REFUSAL);
            std::process::exit(1);
        });
    }
    memory
}
