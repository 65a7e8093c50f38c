//! The list of all ways, and the test that keeps the list complete.

use std::sync::LazyLock;

use crate::support::Scratch;

#[derive(serde::Deserialize)]
pub struct Way {
    pub name: String,
    /// The subcommand and its flags, without the site and the destination.
    pub command: String,
}

pub static WAYS: LazyLock<Vec<Way>> =
    LazyLock::new(|| serde_json::from_str(include_str!("../../ways.json")).unwrap());

impl Way {
    /// Consecutive seeds take the ways in turn.
    pub fn for_seed(seed: usize) -> &'static Self {
        &WAYS[seed % WAYS.len()]
    }

    pub fn is_one_file(&self) -> bool {
        self.command.starts_with("single-file")
    }

    pub fn is_for_device(&self) -> bool {
        self.command.contains("--host device")
    }
}

#[test]
fn every_way_that_the_command_line_offers_is_on_the_list() {
    const MAKE_NO_SITE: &str = "restore verify serve pack unpack list completions man help";
    let scratch = Scratch::new();
    let is_listed = |words: &str| WAYS.iter().any(|way| way.command.contains(words));

    for flag in ["--delivery", "--entry-pages", "--goal", "--codec", "--payload"] {
        let refusal = scratch.fails(2, &format!("build site --dry-run {flag} no-such-value"));
        let (_, values) = refusal.split_once("[possible values: ").unwrap();
        for value in values.split_once(']').unwrap().0.split(", ") {
            assert!(is_listed(&format!("{flag} {value}")), "add {flag} {value} to tests/ways.json");
        }
    }

    let help = scratch.succeeds("--help");
    let lines = help.split_once("Commands:\n").unwrap().1.lines().take_while(|it| !it.is_empty());
    let commands = Vec::from_iter(lines.filter_map(|line| line[2..].split(' ').next()));
    assert!(commands.contains(&"build"));
    for command in commands.into_iter().filter(|name| !MAKE_NO_SITE.contains(name)) {
        let is_listed = WAYS.iter().any(|way| way.command.split(' ').next() == Some(command));
        assert!(is_listed, "add the command {command} to tests/ways.json");
    }
}
