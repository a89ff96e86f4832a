//! Has inputs whose outputs may collide take turns, so that the first wins and not the faster thread.

use std::collections::HashMap;
use std::sync::OnceLock;

use super::names::family;
use super::walk::Item;

pub struct Turns {
    /// For each input, the latest earlier one of its family of names.
    rivals: Vec<Option<usize>>,
    ended: Vec<OnceLock<()>>,
}

impl Turns {
    pub fn new(items: &[Item]) -> Self {
        let mut latest = HashMap::new();
        let rivals =
            items.iter().enumerate().map(|(index, item)| latest.insert(family(&item.path), index));
        Self { rivals: rivals.collect(), ended: vec![OnceLock::new(); items.len()] }
    }

    /// Does the `work` on input number `index`, after its rival's. Inputs must be started in order.
    pub fn take<T>(&self, index: usize, work: impl FnOnce() -> T) -> T {
        if let Some(rival) = self.rivals[index] {
            self.ended[rival].wait();
        }
        let result = work();
        self.ended[index].get_or_init(|| ());
        result
    }
}
