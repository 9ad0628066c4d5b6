//! The program of the target `harness-pastes`.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hil_fuzz::harness_pastes::check(bytes));
