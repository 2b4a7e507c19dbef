//! The models of the C library, which are C and are compiled with a program that needs them.

use crate::flow::format_position;
use crate::ir::{Definition, Unit};
use crate::settings::{Check, Settings, Source};

pub const CONVENTIONS: &str = include_str!("../library/conventions.c");
const FILES: [&str; 7] = [
    include_str!("../library/prelude.c"),
    include_str!("../library/ctype.c"),
    include_str!("../library/string.c"),
    include_str!("../library/stdlib.c"),
    include_str!("../library/stdio.c"),
    include_str!("../library/system.c"),
    CONVENTIONS,
];

pub fn defines(text: &str, name: &str) -> bool {
    let mut headings = text.lines().filter(|it| {
        it.ends_with(['{', '}']) && !it.starts_with([' ', '}']) && !it.starts_with("static")
    });
    headings.any(|line| {
        let before = line.trim_start_matches("__attribute__((weak))").split('(').next();
        before.and_then(|it| it.rsplit([' ', '*']).next()) == Some(name)
    })
}

/// The models as one file, if `unit` calls one of them.
pub fn source(unit: &Unit, settings: &Settings) -> Option<Source> {
    let checks_memory = settings.has(Check::Bounds) || settings.has(Check::Pointers);
    let is_needed = |name: &str| {
        let touches_memory = checks_memory || name.trim_start_matches('v').starts_with('s');
        FILES.iter().any(|it| defines(it, name))
            || format_position(name).is_some() && touches_memory
    };
    let mut undefined =
        unit.symbols.iter().filter(|it| matches!(it.definition, Definition::UndefinedFunction));
    let flags = Vec::from_iter(checks_memory.then(|| "-DCHECKS_MEMORY".into()));
    undefined.any(|it| is_needed(&it.name)).then(|| Source {
        path: "-".into(),
        bytes: FILES.concat().into(),
        flags,
    })
}
