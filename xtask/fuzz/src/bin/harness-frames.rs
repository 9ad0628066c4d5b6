//! The program of the target `harness-frames`.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hil_fuzz::harness_frames::check(bytes));
