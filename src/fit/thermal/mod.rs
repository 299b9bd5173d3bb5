//! Validating and calibrating thermal models.
