//! The words that programs attach to objects. They go with their object, whose address may be used again.

use std::collections::BTreeMap;

use parking_lot::Mutex;

/// By the handle of the object, and then that of the slot.
static WORDS: Mutex<BTreeMap<(u64, u64), u64>> = Mutex::new(BTreeMap::new());

pub fn set(object: u64, slot: u64, word: u64) {
    WORDS.lock().insert((object, slot), word);
}

pub fn get(object: u64, slot: u64) -> u64 {
    WORDS.lock().get(&(object, slot)).copied().unwrap_or(0)
}

pub fn forget_object(object: u64) {
    WORDS.lock().extract_if((object, 0)..=(object, u64::MAX), |_, _| true).for_each(drop);
}

pub fn forget_slot(slot: u64) {
    WORDS.lock().retain(|&(_, its_slot), _| its_slot != slot);
}
