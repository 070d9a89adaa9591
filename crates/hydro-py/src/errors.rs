//! Rust's errors as the package's exceptions.

use std::fmt::Display;
use std::io;
use std::path::Path;

use hydro_analysis::StudyError;
use hydro_io::{Diagnostic, ReadError};
use pyo3::prelude::*;
use serde_json::json;

/// Calls one of the functions in `_errors.py` that make an exception.
fn exception<A>(maker: &str, args: A) -> PyErr
where
    A: for<'py> pyo3::call::PyCallArgs<'py>,
{
    Python::attach(|py| {
        let made = py
            .import("hydropipes._errors")
            .and_then(|module| module.call_method1(maker, args));
        made.map_or_else(|failure| failure, PyErr::from_value)
    })
}

pub(crate) fn input(code: &str, message: impl Display, elements: &[&str]) -> PyErr {
    exception("InputError", (message.to_string(), code, elements.to_vec()))
}

/// A question that makes no sense for its network.
pub(crate) fn request(message: impl Display) -> PyErr {
    input("invalid-request", message, &[])
}

/// A fault in a selector, or in the value given for it.
pub(crate) fn about(selector: &str, code: &str, message: impl Display) -> PyErr {
    let id = selector.trim().rsplit_once('.').map(|(id, _)| {
        let bare = id.strip_prefix("node:").or(id.strip_prefix("link:"));
        bare.unwrap_or(id)
    });
    input(code, message, id.as_slice())
}

pub(crate) fn unknown<'a>(noun: &str, id: &str, known: impl Iterator<Item = &'a str>) -> PyErr {
    let hint = hydro_core::closest(id, known)
        .map_or_else(String::new, |near| format!("; did you mean {near}?"));
    let message = format!("there is no {noun} {id}{hint}");
    exception("UnknownIdError", (message, "unknown-id", vec![id]))
}

/// A diagnostic's code, message, elements and line.
pub(crate) type Remark = (&'static str, String, Vec<String>, Option<usize>);

/// Without a file's name the text is one that the package wrote, where a line means nothing.
pub(crate) fn remarks(diagnostics: Vec<Diagnostic>) -> Vec<Remark> {
    let remark = |each: Diagnostic| {
        if each.file.is_empty() {
            (each.code, each.message, each.elements, None)
        } else {
            (each.code, each.to_string(), each.elements, each.line)
        }
    };
    diagnostics.into_iter().map(remark).collect()
}

pub(crate) fn reading(error: ReadError) -> PyErr {
    exception("faulty_network", (remarks(error.diagnostics),))
}

pub(crate) fn study(error: StudyError) -> PyErr {
    match error {
        StudyError::Unsolved(problems) => exception("no_base_case", (json!(problems).to_string(),)),
        other => request(other),
    }
}

pub(crate) fn writing(path: &Path, cause: &io::Error) -> PyErr {
    let message = format!("cannot write {}: {cause}", path.display());
    io::Error::new(cause.kind(), message).into()
}
