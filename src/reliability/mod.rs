//! Sudden failures: survival, Markov chains, arrays and structures.
