//! Asks the system where the current thread's own stack is.

/// Its lowest and its highest address.
pub fn bounds() -> Option<(usize, usize)> {
    cfg_select! {
        any(target_os = "linux", target_os = "android") => {
            let mut attributes = std::mem::MaybeUninit::uninit();
            let (mut low, mut bytes) = (std::ptr::null_mut(), 0);
            // SAFETY: the attributes are used only between their making and their destruction.
            unsafe {
                if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) != 0 {
                    return None;
                }
                let status = libc::pthread_attr_getstack(attributes.as_ptr(), &mut low, &mut bytes);
                libc::pthread_attr_destroy(attributes.as_mut_ptr());
                (status == 0).then(|| (low.addr(), low.addr() + bytes))
            }
        }
        target_vendor = "apple" => {
            // SAFETY: these only read the current thread's description.
            unsafe {
                let high = libc::pthread_get_stackaddr_np(libc::pthread_self()).addr();
                Some((high - libc::pthread_get_stacksize_np(libc::pthread_self()), high))
            }
        }
        windows => {
            #[link(name = "kernel32")]
            unsafe extern "system" {
                fn GetCurrentThreadStackLimits(low: *mut usize, high: *mut usize);
            }
            let (mut low, mut high) = (0, 0);
            // SAFETY: it writes the two numbers.
            unsafe { GetCurrentThreadStackLimits(&mut low, &mut high) };
            // The guard pages, and those kept for handling an overflow.
            Some(((low + (64 << 10)).min(high), high))
        }
        _ => { None }
    }
}
