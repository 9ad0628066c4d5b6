//! The program of the target `firmware-frames`.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hil_fuzz::firmware_frames::check(bytes));
