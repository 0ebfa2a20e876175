//! The two symbols that the library exports, as the loader's driver interface defines them.

use std::ffi::{CStr, c_char};

use ash::vk;

use crate::dispatch;
use crate::failure::{Failure, attempt, catch, report_panics};

/// From this version on the driver owns its surfaces, and the loader checks the application's API version.
const INTERFACE_VERSION: u32 = 5;

/// Agrees on the version of the interface between loader and driver.
///
/// # Safety
/// `version` must point to the newest version that the loader knows.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn vk_icdNegotiateLoaderICDInterfaceVersion(version: *mut u32) -> vk::Result {
    attempt(|| {
        report_panics();
        // SAFETY: the caller vouches for the pointer.
        let version = unsafe { &mut *version };
        if *version < INTERFACE_VERSION {
            let cause = "the Vulkan loader is too old: install version 1.1 or later";
            return Err(Failure::new(vk::Result::ERROR_INCOMPATIBLE_DRIVER, cause));
        }
        *version = INTERFACE_VERSION;
        Ok(())
    })
}

/// Looks up any command that the driver has.
///
/// # Safety
/// `name` must be a C string.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn vk_icdGetInstanceProcAddr(
    _: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    // SAFETY: the caller vouches for the string.
    let name = unsafe { CStr::from_ptr(name) };
    catch(|| dispatch::find_any(name)).flatten()
}
