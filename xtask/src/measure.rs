//! Measuring: the benchmarks, their tables and their chart.

mod cases;
pub mod chart;
pub mod programs;
mod results;
