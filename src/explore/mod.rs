//! Sweeps, Monte Carlo, sensitivity and design limits.
