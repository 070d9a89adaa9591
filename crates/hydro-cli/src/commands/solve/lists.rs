//! The `nodes` and `links` of a solution as JSON text.
//!
//! On a large network, writing these costs more than solving. So they skip serde's maps, whose
//! keys are escaped anew for every record, and a second thread takes half the work.

use std::io::{self, Write};
use std::sync::mpsc;
use std::thread;

use hydro_graph::{LinkIndex, NodeIndex, Target};
use hydro_report::Fields;
use hydro_solve::{Entry, Solution};

/// The text is made in pieces of this many records, which stay in the cache.
const PIECE: usize = 256;

/// Writes the two lists as further keys of an open object.
pub(super) fn write(
    stream: &mut impl Write,
    solution: &Solution,
    fields: &Fields,
    in_parallel: bool,
) -> io::Result<()> {
    let network = solution.network();
    stream.write_all(b",\n  \"nodes\": [")?;
    write_records(stream, network.node_count(), in_parallel, |text, at| {
        push_record(text, solution, fields, Target::Node(NodeIndex::new(at)))
    })?;
    stream.write_all(b"\n  ],\n  \"links\": [")?;
    write_records(stream, network.link_count(), in_parallel, |text, at| {
        push_record(text, solution, fields, Target::Link(LinkIndex::new(at)))
    })?;
    stream.write_all(b"\n  ]")
}

fn write_records(
    stream: &mut impl Write,
    count: usize,
    in_parallel: bool,
    push_at: impl Fn(&mut Vec<u8>, usize) -> io::Result<()> + Sync,
) -> io::Result<()> {
    let render = |piece: usize| -> io::Result<Vec<u8>> {
        let mut text = Vec::with_capacity(PIECE * 400);
        for position in piece * PIECE..count.min((piece + 1) * PIECE) {
            if position > 0 {
                text.push(b',');
            }
            text.extend_from_slice(b"\n    ");
            push_at(&mut text, position)?;
        }
        Ok(text)
    };
    let pieces = count.div_ceil(PIECE);
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::sync_channel(4);
        let render_odd = move || {
            (1..pieces)
                .step_by(2)
                .all(|piece| sender.send(render(piece)).is_ok())
        };
        // With no second thread the sender is dropped, and every piece is made here.
        in_parallel
            .then_some(render_odd)
            .map(|work| thread::Builder::new().spawn_scoped(scope, work));
        (0..pieces).try_for_each(|piece| {
            let received = (piece % 2 == 1).then(|| receiver.recv().ok()).flatten();
            stream.write_all(&received.unwrap_or_else(|| render(piece))?)
        })
    })
}

fn push_record(
    text: &mut Vec<u8>,
    solution: &Solution,
    fields: &Fields,
    element: Target,
) -> io::Result<()> {
    let mut opening = b'{';
    fields
        .keys(solution.network(), solution.quality_metric(), element)
        .try_for_each(|key| {
            text.extend([std::mem::replace(&mut opening, b','), b'"']);
            text.extend_from_slice(key.name().as_bytes());
            text.extend_from_slice(b"\":");
            match key.read(solution, element) {
                Entry::Number(0.0) => text.extend_from_slice(b"0.0"),
                Entry::Word(word) => {
                    text.push(b'"');
                    text.extend_from_slice(word.as_bytes());
                    text.push(b'"');
                }
                entry => serde_json::to_writer(&mut *text, &entry)?,
            }
            io::Result::Ok(())
        })?;
    text.push(b'}');
    Ok(())
}

#[cfg(test)]
mod tests {
    use serde_json::Value;

    #[test]
    fn the_lists_are_those_that_the_library_serialises() {
        let path = concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/../hydro-io/tests/data/everything.json"
        );
        let solution = hydro_solve::solve(hydro_io::read(path).unwrap().network);
        let expected = serde_json::to_value(&solution).unwrap();
        for in_parallel in [false, true] {
            let mut text = b"{\"before\": 0".to_vec();
            super::write(
                &mut text,
                &solution,
                &hydro_report::Fields::ALL,
                in_parallel,
            )
            .unwrap();
            text.push(b'}');
            let written: Value = serde_json::from_slice(&text).unwrap();
            assert_eq!(written["nodes"], expected["nodes"]);
            assert_eq!(written["links"], expected["links"]);
        }
    }
}
