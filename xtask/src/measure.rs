//! Measuring: the benchmarks, their tables and their chart.

mod beam;
mod cases;
pub mod chart;
mod javascript;
mod native;
pub mod programs;
mod results;
