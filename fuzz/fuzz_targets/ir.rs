//! Any text is read as LLVM's IR, or refused, without a panic.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let model =
        if bytes.len().is_multiple_of(2) { c::DataModel::Ilp32 } else { c::DataModel::Lp64 };
    drop(c::read_ir(&String::from_utf8_lossy(bytes), model));
});
