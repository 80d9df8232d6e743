//! Tells `eval` of a module before `main` starts.

#[doc(hidden)]
#[macro_export]
macro_rules! __register {
    ($module:ident) => {
        $crate::__before_main! {
            static REGISTRATION: $crate::compiled::Registration =
                $crate::compiled::Registration::new(&$module);
            REGISTRATION.submit();
        }
    };
}

/// Runs statements when the executable is loaded. The macros of the crates that do this name
/// systems that rustc may not know, which is a warning that a user's crate cannot allow locally.
#[doc(hidden)]
#[macro_export]
macro_rules! __before_main {
    ($($statements:tt)*) => {
        const _: () = {
            extern "C" fn submit() {
                $($statements)*
            }
            #[used]
            #[cfg_attr(windows, unsafe(link_section = ".CRT$XCU"))]
            #[cfg_attr(
                target_vendor = "apple",
                unsafe(link_section = "__DATA,__mod_init_func,mod_init_funcs")
            )]
            #[cfg_attr(
                not(any(windows, target_vendor = "apple")),
                unsafe(link_section = ".init_array")
            )]
            static CONSTRUCTOR: extern "C" fn() = submit;
        };
    };
}

pub use __register as register;
