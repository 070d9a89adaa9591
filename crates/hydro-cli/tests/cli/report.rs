//! `hydro report` as a command. The page itself is tested in a browser, in hydro-report.

use crate::{Desk, ONE_PIPE};

#[test]
fn the_page_goes_to_its_file_and_is_headed_by_the_files_name() {
    let desk = Desk::with(ONE_PIPE);
    let ran = desk.run("report net.json -o page.html --duration 2h");
    assert_eq!((ran.exit, ran.out.as_str()), (Some(0), ""), "{}", ran.err);
    let page = desk.read("page.html");
    assert!(page.contains("<title>net.json</title>"));
    assert!(page.contains(r#""times":[0.0,3600.0,7200.0]"#));
}

#[test]
fn a_network_with_no_solution_exits_one_and_still_has_its_page() {
    let desk = Desk::with_example("small-town.json");
    let shut = "--set RisingMain.status=closed --set TowerMain.status=closed";
    let ran = desk.run(&format!("report net.json -o page.html --duration 0 {shut}"));
    assert_eq!(ran.exit, Some(1));
    assert!(ran.err.contains("problem[unmet-demand]"), "{}", ran.err);
    assert!(desk.read("page.html").contains("cannot be supplied"));
}

#[test]
fn a_bad_request_leaves_no_file() {
    let desk = Desk::with(ONE_PIPE);
    for (flags, cause) in [
        ("--profile Upper Lowr", "did you mean \"Lower\""),
        ("--duration soon", "--duration"),
    ] {
        let ran = desk.run(&format!("report net.json -o page.html {flags}"));
        assert_eq!(ran.exit, Some(2));
        assert!(ran.err.contains(cause), "{}", ran.err);
        assert!(!desk.path("page.html").exists());
    }
}
