//! The pipe network as a graph: building, validation, topology and reduction.
