//! Vulkan's C conventions: counted arrays, two-call enumeration, `pNext` chains and fixed strings.

use std::ffi::{c_char, c_void};
use std::{iter, slice};

use ash::vk;

/// A counted array. With no elements, or a null pointer, it is empty.
///
/// # Safety
/// Otherwise `first` must point to `count` elements that stay unchanged for `'a`.
pub unsafe fn array<'a, T>(first: *const T, count: u32) -> &'a [T] {
    if count == 0 || first.is_null() {
        return &[];
    }
    // SAFETY: the caller vouches for the elements.
    unsafe { slice::from_raw_parts(first, count as usize) }
}

/// Untyped data, as [`array`] gives it.
///
/// # Safety
/// As for [`array`].
pub unsafe fn bytes<'a>(data: *const c_void, size: usize) -> &'a [u8] {
    let size = size.try_into().expect("an argument is larger than 4 GiB");
    // SAFETY: the caller vouches for the bytes.
    unsafe { array(data.cast(), size) }
}

/// Writes `items` to an array that may be uninitialised.
///
/// # Safety
/// `first` must have room for all of them.
pub unsafe fn write_array<T>(first: *mut T, items: impl IntoIterator<Item = T>) {
    for (index, item) in items.into_iter().enumerate() {
        // SAFETY: the caller vouches for the room.
        unsafe { first.add(index).write(item) }
    }
}

/// Answers either call of an enumeration: the one for the count, or the one for the items.
///
/// # Safety
/// `count` must be valid, and `first` null or with room for `*count` items.
pub unsafe fn enumerate<T: Copy>(items: &[T], count: *mut u32, first: *mut T) -> vk::Result {
    // SAFETY: the caller vouches for both pointers.
    unsafe { enumerate_with(items, count, first, |place, item| place.write(item)) }
}

/// As [`enumerate`], for items that `write` puts into larger structures.
///
/// # Safety
/// As for [`enumerate`].
pub unsafe fn enumerate_with<T: Copy, Out>(
    items: &[T],
    count: *mut u32,
    first: *mut Out,
    write: impl Fn(*mut Out, T),
) -> vk::Result {
    // SAFETY: the caller vouches for both pointers, and at most `*count` items are written.
    unsafe {
        if first.is_null() {
            count.write(items.len() as u32);
            return vk::Result::SUCCESS;
        }
        let written = items.len().min(*count as usize);
        (0..written).for_each(|index| write(first.add(index), items[index]));
        count.write(written as u32);
        if written < items.len() { vk::Result::INCOMPLETE } else { vk::Result::SUCCESS }
    }
}

/// The structures of a `pNext` chain.
///
/// # Safety
/// `next` must be null, or start a chain that stays valid while the result is used.
pub unsafe fn links<'a>(next: *const c_void) -> impl Iterator<Item = *mut vk::BaseOutStructure<'a>> {
    let link = |link: *mut vk::BaseOutStructure<'a>| (!link.is_null()).then_some(link);
    // SAFETY: every link starts as a `VkBaseOutStructure`.
    iter::successors(link(next.cast_mut().cast()), move |&previous| link(unsafe { (*previous).p_next }))
}

unsafe fn find_in_chain<T: vk::TaggedStructure>(next: *const c_void) -> Option<*mut T> {
    // SAFETY: the caller vouches for the chain.
    unsafe { links(next).find(|&link| (*link).s_type == T::STRUCTURE_TYPE).map(<*mut _>::cast) }
}

/// The structure of type `T` in a chain that the program passes in.
///
/// # Safety
/// As for [`links`].
pub unsafe fn chained<'a, T: vk::TaggedStructure>(next: *const c_void) -> Option<&'a T> {
    // SAFETY: the caller vouches for the chain, and the link has the type that its tag says.
    unsafe { find_in_chain::<T>(next).map(|found| &*found) }
}

/// Overwrites the structure of `value`'s type, if a chain has one, but for its own `pNext`.
///
/// # Safety
/// As for [`links`], and the chain must be writable.
pub unsafe fn fill_in_chain<T: vk::TaggedStructure>(next: *mut c_void, value: T) {
    // SAFETY: the caller vouches for the chain, and the link has the type that its tag says.
    unsafe {
        let Some(found) = find_in_chain::<T>(next) else { return };
        let header = found.cast::<vk::BaseOutStructure>().read();
        found.write(value);
        found.cast::<vk::BaseOutStructure>().write(header);
    }
}

/// A string in a fixed array, cut short if need be, and always terminated.
pub fn fixed_string<const SIZE: usize>(text: &[u8]) -> [c_char; SIZE] {
    let mut characters = [0; SIZE];
    characters[..SIZE - 1].iter_mut().zip(text).for_each(|(character, &byte)| *character = byte as c_char);
    characters
}

/// Reads a `VkBool32`.
pub fn is_true(value: vk::Bool32) -> bool {
    value != vk::FALSE
}
