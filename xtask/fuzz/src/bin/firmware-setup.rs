//! The program of the target `firmware-setup`.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hil_fuzz::firmware_setup::check(bytes));
