//! The program of the target `harness-replies`.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hil_harness::fuzzing::replies(bytes));
