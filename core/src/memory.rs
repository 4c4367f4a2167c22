//! The memory that the process may still take, and how large blocks of it are mapped.

use crate::{Error, Result};

/// Returns the entries of a matrix of zeros. Their pages cost nothing until they are written.
pub fn zeroed<T: bytemuck::Pod>(count: usize) -> Result<Vec<T>> {
    let mut entries = bytemuck::allocation::try_zeroed_vec(count).map_err(|()| too_large())?;
    prefer_huge_pages(&mut entries);
    Ok(entries)
}

/// Returns an empty list with room for so many entries.
pub(crate) fn reserved<T>(count: usize) -> Result<Vec<T>> {
    let mut entries = Vec::new();
    entries.try_reserve_exact(count).map_err(|_| too_large())?;
    prefer_huge_pages(entries.spare_capacity_mut());
    Ok(entries)
}

/// Returns an error if the limit of the process leaves no room for so many bytes. A few megabytes are not looked at.
pub fn check_room(bytes: usize) -> Result<()> {
    if bytes > 8 << 20 && room().is_some_and(|room| room < bytes) { Err(too_large()) } else { Ok(()) }
}

fn too_large() -> Error {
    Error::limit("the matrix is beyond the limit of the memory")
}

/// The bytes in a line of the cache.
const LINE: usize = 64;

/// Returns `count` entries of a buffer, of any value, that start at a line of the cache.
pub(crate) fn aligned<T: bytemuck::Pod>(buffer: &mut Vec<T>, count: usize) -> &mut [T] {
    let spare = LINE / size_of::<T>();
    if buffer.len() < count + spare {
        *buffer = crate::budget::or_stop(zeroed(count + spare));
    }
    let skipped = buffer.as_ptr().align_offset(LINE).min(spare);
    &mut buffer[skipped..][..count]
}

/// Asks the processor to load `count` entries from `start` on into its cache. It is a hint, and any range is allowed.
#[inline(always)]
pub(crate) fn prefetch<T>(memory: &[T], start: usize, count: usize) {
    for k in (0..count).step_by(LINE / size_of::<T>()) {
        let _line = memory.as_ptr().wrapping_add(start + k);
        #[cfg(target_arch = "x86_64")]
        if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
            sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_line.cast());
        }
    }
}

/// Returns the bytes of address space that are left under the limit of the process, if it has one.
#[cfg(target_os = "linux")]
pub fn room() -> Option<usize> {
    let number = |file: &str, label: &str| {
        let text = std::fs::read_to_string(file).ok()?;
        text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse::<usize>().ok()
    };
    static LIMIT: std::sync::OnceLock<Option<usize>> = std::sync::OnceLock::new();
    let limit = (*LIMIT.get_or_init(|| number("/proc/self/limits", "Max address space")))?;
    Some(limit.saturating_sub(1024 * number("/proc/self/status", "VmSize:")?))
}

/// Other systems do not tell.
#[cfg(not(target_os = "linux"))]
pub fn room() -> Option<usize> {
    None
}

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
