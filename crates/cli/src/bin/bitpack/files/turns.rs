//! Has inputs whose outputs may collide take turns to claim them, so that the first wins and not the
//! faster thread. Inputs are known by their numbers, and must be started in order.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::OnceLock;

pub struct Turns {
    /// For each input, the latest earlier one of its family.
    rivals: Vec<Option<usize>>,
    ended: Vec<OnceLock<()>>,
}

impl Turns {
    /// Takes each input's family of names.
    pub fn new(families: impl Iterator<Item: Eq + Hash>) -> Self {
        let mut latest = HashMap::new();
        let rivals = families.enumerate().map(|(input, family)| latest.insert(family, input));
        let rivals = Vec::from_iter(rivals);
        Self { ended: vec![OnceLock::new(); rivals.len()], rivals }
    }

    /// Waits until all its earlier rivals have had their turns.
    pub fn wait(&self, input: usize) {
        self.rivals[input].inspect(|&rival| *self.ended[rival].wait());
    }

    /// It will claim nothing more.
    pub fn end(&self, input: usize) {
        self.wait(input);
        self.ended[input].get_or_init(|| ());
    }
}
