//! Huge pages for large matrices. Faults on small pages are a fifth of the time for a float matrix of 2000 rows.

/// Asks the kernel to back memory that is about to be filled with huge pages. It is a hint, and may do nothing.
#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "no safe interface gives advice on the memory of a Vec")]
pub(crate) fn prefer_huge_pages<T>(memory: &mut [T]) {
    const PAGE: usize = 2 << 20;
    let (start, length) = (memory.as_mut_ptr().cast::<u8>(), size_of_val(memory));
    let skipped = start.addr().next_multiple_of(PAGE) - start.addr();
    if length >= skipped + PAGE {
        // SAFETY: the range lies within `memory`, and this advice changes neither its content nor its validity.
        unsafe {
            libc::madvise(start.wrapping_add(skipped).cast(), (length - skipped) / PAGE * PAGE, libc::MADV_HUGEPAGE)
        };
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn prefer_huge_pages<T>(_: &mut [T]) {}
