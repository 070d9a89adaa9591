//! The tutorial works as written.

use super::*;

/// Each `json` block is the file, each `sh` block a command, and each `text` block lines that it prints.
#[test]
fn every_command_prints_what_the_page_shows() {
    let desk = Desk::with("");
    let mut printed = String::new();
    let mut shown = 0;
    for block in include_str!("../../../../docs/tutorial.md")
        .split("```")
        .skip(1)
        .step_by(2)
    {
        match block.split_once('\n').unwrap() {
            ("json", network) => desk.write("farm.json", network),
            ("sh", line) => {
                let ran = desk.run(line.strip_prefix("hydro ").unwrap());
                printed = ran.out + &ran.err;
            }
            (_, text) => {
                for line in text.lines() {
                    assert!(printed.contains(line), "no {line:?} in\n{printed}");
                    shown += 1;
                }
            }
        }
    }
    assert_ne!(shown, 0);
}
