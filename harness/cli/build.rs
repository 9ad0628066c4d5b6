//! Rebuilds `hil` when a built-in suite or profile changes, and sets the size of its stack.

use std::env::var;

/// What Linux gives the main thread, and so what the limits on nesting were tested with.
const STACK_BYTES: u32 = 8 << 20;

fn main() {
    println!("cargo::rerun-if-changed=../../cases");
    println!("cargo::rerun-if-changed=../../fixtures/devices");
    if var("CARGO_CFG_WINDOWS").is_ok() {
        let flag = match var("CARGO_CFG_TARGET_ENV").as_deref() {
            Ok("msvc") => "/STACK:",
            _ => "-Wl,--stack,",
        };
        println!("cargo::rustc-link-arg-bins={flag}{STACK_BYTES}");
    }
}
