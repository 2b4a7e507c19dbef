//! Lets the program find libz3 beside itself, or where it was linked from.

/// Set by a build that puts libz3 beside the program. Such a program may go to other machines,
/// where it must not load libraries from what was the build folder here.
const BESIDE: &str = "DLIA2_CHC_Z3_BESIDE";
const LINKED_FROM: &str = "Z3_LIBRARY_PATH_OVERRIDE";

fn main() {
    for variable in [BESIDE, LINKED_FROM] {
        println!("cargo::rerun-if-env-changed={variable}");
    }
    let own_folder = match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("linux") => "$ORIGIN",
        Ok("macos") => "@executable_path",
        _ => return,
    };
    let linked_from =
        std::env::var(LINKED_FROM).ok().filter(|_| std::env::var_os(BESIDE).is_none());
    for folder in [own_folder].into_iter().chain(linked_from.as_deref()) {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}");
    }
}
