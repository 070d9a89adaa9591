//! The hydro command.
