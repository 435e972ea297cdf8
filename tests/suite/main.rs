//! The product as users meet it: each test runs the binary in an empty folder of its own.

mod algebra;
mod cases;
mod damage;
mod editing;
mod evidence;
mod exports;
mod figures;
mod files;
mod import;
mod install;
mod layers;
mod limits;
mod lint;
mod looking;
mod manual;
mod notation;
mod planted;
mod redex;
mod released;
mod running;
mod safety;
mod search;
mod slips;
mod support;
mod tables;
mod theorems;
mod verdicts;
#[path = "../../bench/workloads.rs"]
mod workloads;
