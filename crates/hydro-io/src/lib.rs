//! Network files: JSON and EPANET .inp.
