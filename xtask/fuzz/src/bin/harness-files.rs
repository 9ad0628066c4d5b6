//! The program of the target `harness-files`.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hil_fuzz::harness_files::check(bytes));
