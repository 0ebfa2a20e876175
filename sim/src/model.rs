//! The border with Verilator.

use std::ffi::c_void;
use std::sync::{Mutex, PoisonError};

/// Verilator's runtime keeps globals, which making and deleting a model touch.
static RUNTIME: Mutex<()> = Mutex::new(());

type New = unsafe extern "C" fn() -> *mut c_void;
type Tick<Inputs, Outputs> = unsafe extern "C" fn(*mut c_void, &Inputs, &mut Outputs);
type Delete = unsafe extern "C" fn(*mut c_void);

/// A Verilated design, at its pins.
///
/// No output of ours depends on an input within a clock. So `outputs` already holds what the next rising
/// edge will see, and with `inputs` tells which handshakes that edge completes.
pub struct Model<Inputs, Outputs> {
    /// What the next clock samples.
    pub inputs: Inputs,
    outputs: Outputs,
    instance: *mut c_void,
    tick: Tick<Inputs, Outputs>,
    delete: Delete,
}

// SAFETY: each instance has its own Verilator context, and evaluating it touches nothing else.
unsafe impl<Inputs: Send, Outputs: Send> Send for Model<Inputs, Outputs> {}

impl<Inputs: Default, Outputs: Default> Model<Inputs, Outputs> {
    /// # Safety
    /// `tick` and `delete` must take what `new` returns, and `tick` must agree with the two structs.
    pub(crate) unsafe fn new(new: New, tick: Tick<Inputs, Outputs>, delete: Delete) -> Self {
        let _runtime = RUNTIME.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: it has no arguments, and the lock is held.
        let instance = unsafe { new() };
        Self { inputs: Inputs::default(), outputs: Outputs::default(), instance, tick, delete }
    }
}

impl<Inputs, Outputs> Model<Inputs, Outputs> {
    /// Runs one clock.
    #[inline]
    pub fn tick(&mut self) {
        // SAFETY: the instance is alive, and `new`'s caller vouched for the rest.
        unsafe { (self.tick)(self.instance, &self.inputs, &mut self.outputs) }
    }

    /// What the last clock left on the output pins.
    #[inline]
    pub fn outputs(&self) -> &Outputs {
        &self.outputs
    }
}

impl<Inputs, Outputs> Drop for Model<Inputs, Outputs> {
    fn drop(&mut self) {
        let _runtime = RUNTIME.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: the instance is alive, and is not used again.
        unsafe { (self.delete)(self.instance) }
    }
}
