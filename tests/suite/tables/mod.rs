//! Tables as laboratories and loggers save them.

mod encodings;
