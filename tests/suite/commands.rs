//! What all commands share.

use crate::support::Project;

#[test]
fn completions_name_the_commands() {
    Project::new().run(&["completions", "bash"]).succeeds().prints(&["_scedlab()", "completions"]);
}
