//! The language's operations on lists.

use crate::rulebook::Flow;

pub fn count<T>(list: &[T]) -> u32 {
    list.len().try_into().unwrap_or(u32::MAX)
}

/// An absent item is in no list.
pub fn holds<T: PartialEq>(list: &[T], item: &Option<T>) -> bool {
    item.as_ref().is_some_and(|item| list.contains(item))
}

pub fn except<T: PartialEq>(mut list: Vec<T>, others: &[T]) -> Vec<T> {
    list.retain(|item| !others.contains(item));
    list
}

pub fn keep<T: Clone>(list: Vec<T>, mut test: impl FnMut(T) -> Flow<bool>) -> Flow<Vec<T>> {
    let mut kept = Vec::new();
    for item in list {
        if test(item.clone())? {
            kept.push(item);
        }
    }
    Ok(kept)
}
