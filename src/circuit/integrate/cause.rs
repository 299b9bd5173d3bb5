//! The reasons for which a step cannot go by the one before.

#[derive(Debug, Clone, Copy)]
pub(super) enum Cause {
    Opening,
    SoftBreakpoint(usize),
    Corner { source: usize, number: usize },
    Flip { guard: usize, was_on: bool },
}
