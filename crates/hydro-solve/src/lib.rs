//! Sparse Newton-Raphson on nodal heads, the check of a solution, and time stepping.
