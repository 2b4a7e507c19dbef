//! Lets the module find libz3 in its package.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("linux") => println!("cargo::rustc-link-arg=-Wl,-rpath,$ORIGIN/bin"),
        Ok("macos") => {
            println!("cargo::rustc-link-arg=-Wl,-rpath,@loader_path/bin,-undefined,dynamic_lookup");
        }
        _ => {}
    }
}
