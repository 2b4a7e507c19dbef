//! Lets the program find libz3 beside itself, or where it was linked from.

fn main() {
    println!("cargo::rerun-if-env-changed=Z3_LIBRARY_PATH_OVERRIDE");
    let own_folder = match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("linux") => "$ORIGIN",
        Ok("macos") => "@executable_path",
        _ => return,
    };
    for folder in
        [Ok(own_folder.to_owned()), std::env::var("Z3_LIBRARY_PATH_OVERRIDE")].into_iter().flatten()
    {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}");
    }
}
