//! Results as tables, JSON, CSV, plots and an HTML page.
