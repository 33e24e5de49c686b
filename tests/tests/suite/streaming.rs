//! `map_in_order` keeps order, reads lazily and stops at an error.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use sorites::map_in_order;

#[test]
fn results_come_in_order_whatever_each_takes() {
    let mut results = Vec::new();
    let work = |n: u64| {
        std::thread::sleep(Duration::from_micros(n * 37 % 11 * 50));
        n
    };
    let deliver = |n| {
        results.push(n);
        Ok::<_, ()>(())
    };
    map_in_order(0..300, work, deliver).unwrap();
    assert_eq!(results, Vec::from_iter(0..300));
}

#[test]
fn an_error_ends_an_endless_input() {
    let read = AtomicUsize::new(0);
    let inputs = (0..).inspect(|_| _ = read.fetch_add(1, Ordering::Relaxed));
    assert_eq!(map_in_order(inputs, |n: u64| n, |n| if n < 5 { Ok(()) } else { Err(n) }), Err(5));
    assert!(read.into_inner() < 100_000);
}
