//! Pump operating points, flow splits, design questions and studies.
