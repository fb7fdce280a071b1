//! The switch by which tests watch the rules and mutate them. Only test builds have it.

use std::cell::RefCell;

type Observer = Box<dyn FnMut(usize, bool) -> bool>;

thread_local!(static OBSERVER: RefCell<Option<Observer>> = const { RefCell::new(None) });

/// Gives this thread an observer, unless it has one. It is dropped when the thread ends.
///
/// The observer gets each probe that the rules pass, with the condition's outcome, or with true
/// for an action. The rules go on with what it gives back, and false skips an action.
pub fn observe(make: impl FnOnce() -> Observer) {
    OBSERVER.with_borrow_mut(|observer| {
        observer.get_or_insert_with(make);
    });
}

/// What the compiled rules call.
pub fn pass(probe: usize, value: bool) -> bool {
    OBSERVER.with_borrow_mut(|observer| observer.as_mut().map_or(value, |see| see(probe, value)))
}
