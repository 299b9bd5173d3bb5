//! Quantities with units, parsed once at the edge into SI.
