//! The coupled operating point, and the march through life.
