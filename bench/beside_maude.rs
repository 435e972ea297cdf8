//! The workloads behind the headline: each under contractum, Maude, Redex at a smaller size, and a stepper in plain Rust.

use crate::by_hand;
use crate::measure::{Measured, hit_rate, maude, redex, redex_on_export, run};
use crate::programs::*;
use crate::workloads::threads;

#[derive(Clone, Copy, PartialEq)]
enum Calculus {
    MinMl,
    Cek,
    Threads,
}

struct Workload {
    calculus: Calculus,
    /// As the peers' models know it.
    name: &'static str,
    program: fn(u32) -> String,
    size: u32,
    size_for_redex: Option<u32>,
}

const fn workload(
    calculus: Calculus,
    name: &'static str,
    program: fn(u32) -> String,
    sizes: (u32, Option<u32>),
) -> Workload {
    Workload { calculus, name, program, size: sizes.0, size_for_redex: sizes.1 }
}

const WORKLOADS: [Workload; 8] = [
    workload(Calculus::MinMl, "countdown", countdown, (1_000_000, Some(1000))),
    workload(Calculus::MinMl, "accumulate", accumulate, (500_000, Some(500))),
    workload(Calculus::MinMl, "fib", fib, (26, Some(14))),
    workload(Calculus::Cek, "sum", sum, (200_000, Some(100))),
    workload(Calculus::Cek, "heap", heap, (10_000, Some(100))),
    workload(Calculus::Cek, "heap", heap, (100_000, None)),
    workload(Calculus::Threads, "threads", |n| threads(n as usize), (4, Some(4))),
    workload(Calculus::Threads, "threads", |n| threads(n as usize), (5, None)),
];

impl Workload {
    fn table(&self) -> String {
        match self.calculus {
            Calculus::MinMl => "minml".into(),
            Calculus::Cek => cek(),
            Calculus::Threads => "threads".into(),
        }
    }

    /// Maude's run, which must agree with ours.
    fn under_maude(&self, own: &Measured) -> Option<Measured> {
        let (Workload { name, size, .. }, [answer, steps, states]) = (self, figures(own));
        let (peer, expected) = match self.calculus {
            Calculus::MinMl => {
                (maude("minml.maude", &format!("red run({name}({size}), 0) ."))?, format!("done({answer}, {steps})"))
            }
            Calculus::Cek => (maude("cek.maude", &format!("red start({name}({size})) ."))?, format!("done({answer})")),
            Calculus::Threads => {
                (maude("threads.maude", &format!("search start({size}) =>* stop ."))?, format!("states: {states} "))
            }
        };
        assert!(peer.output.contains(&expected), "{expected} is not in: {}", peer.output);
        Some(peer)
    }

    /// The time that Redex takes for each state, at its smaller size.
    fn under_redex(&self) -> Option<f64> {
        let size = self.size_for_redex?;
        let [answer, steps, states] = figures(&run(&self.table(), &(self.program)(size)));
        let (peer, expected) = match self.calculus {
            Calculus::MinMl => {
                (redex("minml.rkt", &[self.name, &size.to_string()])?, format!("answer {answer} steps {steps} "))
            }
            Calculus::Cek => {
                let peer = redex_on_export(&self.table(), "step", &(self.program)(size))?;
                (peer, format!("(answers {answer}) (states {states})"))
            }
            Calculus::Threads => (redex("threads.rkt", &[&size.to_string()])?, format!("states {states}")),
        };
        assert!(peer.output.contains(&expected), "{expected} is not in: {}", peer.output);
        Some(peer.after("cpu-ms") / 1e3 / states)
    }

    /// Prints its row, and gives our speed as a multiple of Maude's.
    fn compare(&self) -> Option<f64> {
        let (table, program) = (self.table(), (self.program)(self.size));
        let own = run(&table, &program);
        let [answer, steps, states] = figures(&own);
        println!(
            "{} {}: {states} states, {:.3} s ({:.3} s by the clock), {:.0} MB, {:.1}% hits",
            self.name,
            self.size,
            own.seconds,
            own.wall_seconds,
            own.megabytes,
            hit_rate(&table, &program)
        );
        if self.calculus == Calculus::MinMl {
            let limit = by_hand::measure(self.name, self.size);
            assert_eq!((limit.after("answer"), limit.after("steps")), (answer, steps));
            println!("  by hand {:.3} s, ×{:.2}", limit.seconds, limit.seconds / own.seconds);
        }
        if let Some(each) = self.under_redex() {
            println!("  Redex {:.0} µs a state, ×{:.0}", each * 1e6, each * states / own.seconds);
        }
        let peer = self.under_maude(&own)?;
        println!("  Maude {:.3} s, {:.0} MB, ×{:.2}", peer.seconds, peer.megabytes, peer.seconds / own.seconds);
        Some(peer.seconds / own.seconds)
    }
}

/// The first answer, the steps and the states.
fn figures(own: &Measured) -> [f64; 3] {
    ["\"answers\"", "\"steps\"", "\"states\""].map(|label| own.after(label))
}

pub fn compare(is_wanted: &dyn Fn(&str) -> bool) {
    let wanted = WORKLOADS.iter().filter(|it| is_wanted(&format!("maude-{}-{}", it.name, it.size)));
    let ratios: Vec<f64> = wanted.filter_map(Workload::compare).collect();
    if let Some(worst) = ratios.iter().copied().reduce(f64::min) {
        let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
        println!("Maude's speed ×{mean:.2}, the geometric mean of {}; the worst is ×{worst:.2}", ratios.len());
    }
}
