//! The one reader for tables: CSV, TSV and xlsx.
