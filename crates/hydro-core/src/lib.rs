//! Element laws, units, fluids and catalogues.
