//! A limit on steps, which are the polls that code passes and the continuations that it invokes.
//!
//! While there is one, every poll fails, and so reaches [`Cx::take_step`] with no cost to contexts
//! that have none.

use super::{Cx, Stop};

/// The message of the [`Stop::Limit`].
pub const OUT_OF_FUEL: &str = "the call ran out of fuel";

#[derive(Default)]
pub(super) struct Fuel {
    steps: u64,
    pub is_limited: bool,
}

impl Cx {
    pub fn fuel(&self) -> Option<u64> {
        self.fuel.is_limited.then_some(self.fuel.steps)
    }

    /// Only for a context that is not an executable's, whose polls do not count steps.
    pub fn set_fuel(&mut self, steps: Option<u64>) {
        self.fuel = Fuel { steps: steps.unwrap_or(0), is_limited: steps.is_some() };
        // Such turns would not be counted.
        self.unpolled_turns = if steps.is_some() { 0 } else { self.settings.unpolled_turns() };
        self.disarm();
    }

    /// Whether code whose poll has failed may go on after all, at the cost of a step.
    #[inline]
    pub fn take_step(&mut self) -> bool {
        std::hint::cold_path();
        let may_go_on = self.fuel.steps != 0 && self.only_counts_steps();
        self.fuel.steps -= u64::from(may_go_on);
        may_go_on
    }

    /// For code that has yielded, and goes on without polling again.
    #[inline(always)]
    pub fn spend_step(&mut self) {
        self.fuel.steps = self.fuel.steps.saturating_sub(1);
    }

    #[inline(always)]
    pub(super) fn check_fuel(&self) -> Result<(), Stop> {
        if self.fuel() == Some(0) { Err(self.out_of_fuel()) } else { Ok(()) }
    }

    #[cold]
    fn out_of_fuel(&self) -> Stop {
        Stop::Limit { message: OUT_OF_FUEL.into(), backtrace: self.backtrace() }
    }
}
