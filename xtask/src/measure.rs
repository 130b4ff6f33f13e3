//! Measuring: the benchmarks, their tables and their chart.

mod beam;
pub mod cases;
pub mod chart;
mod javascript;
mod native;
pub mod programs;
mod results;
pub mod tables;
