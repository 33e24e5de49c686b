//! A stable sort for lists that are short or seldom sorted.
//!
//! The standard library's is compiled anew, at some length, for every type and every comparison.
//! These share one copy.

use std::cmp::Ordering;

#[inline(never)]
pub(crate) fn sort_numbers(numbers: &mut [u32], order: &dyn Fn(u32, u32) -> Ordering) {
    numbers.sort_by(|&a, &b| order(a, b));
}

pub(crate) fn sort_by<T>(list: &mut [T], order: impl Fn(&T, &T) -> Ordering) {
    if list.is_sorted_by(|a, b| order(a, b).is_le()) {
        return;
    }
    let mut sources = Vec::from_iter(0..list.len() as u32);
    sort_numbers(&mut sources, &|a, b| order(&list[a as usize], &list[b as usize]));
    // Each cycle of the permutation is followed once, and marked as done on the way.
    for start in 0..list.len() {
        let mut place = start;
        loop {
            let source = std::mem::replace(&mut sources[place], place as u32) as usize;
            if source == start || source == place {
                break;
            }
            list.swap(place, source);
            place = source;
        }
    }
}

pub(crate) fn sort_by_key<T, K: Ord>(list: &mut [T], key: impl Fn(&T) -> K) {
    sort_by(list, |a, b| key(a).cmp(&key(b)));
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_gives_what_the_standard_sort_does() {
        for length in 0..40 {
            let mut list = Vec::from_iter((0..length).map(|place| (place * 7 % 11, place)));
            let mut expected = list.clone();
            expected.sort_by_key(|it| it.0);
            super::sort_by_key(&mut list, |it| it.0);
            assert_eq!(list, expected);
        }
    }
}
