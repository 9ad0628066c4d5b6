//! Points: reading and writing them, putting them back, and the suite that follows from a register table.

mod exploring;
mod meter;
mod outside;
mod putting_back;
mod refusals;
mod steps;
mod suite;
