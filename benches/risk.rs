//! Times the risk bounds, which take far less than starting a process does.

use std::hint::black_box;
use std::time::Instant;

fn main() {
    let time = |_| {
        let started = Instant::now();
        black_box(scedlab::risk::bounds(black_box(1_000_000), black_box(40), 1e-9)).expect("the arguments are valid");
        started.elapsed()
    };
    let mut times: Vec<_> = (0..101).map(time).collect();
    times.sort();
    println!("\nAll four risk bounds at N = 1,000,000 and a complexity of 40: {:.0?}", times[times.len() / 2]);
}
