//! Thermal networks: heat in, temperatures out.
