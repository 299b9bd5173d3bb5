//! Counts of the solver's effort.

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Work {
    pub cycles: u64,
    pub steps: u64,
    pub rejected_steps: u64,
    pub newton_iterations: u64,
    pub factorisations: u64,
}
