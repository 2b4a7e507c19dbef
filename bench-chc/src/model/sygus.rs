//! The questions that confirm the solution of an invariant problem in SyGuS.

use super::obligations::MARK;
use crate::expression::{Expression, sequence};

/// A script in which Z3 must answer `unsat` so many times; `None` if `problem` has other constraints.
pub fn questions(
    problem: &[&str],
    solution: &[&str],
) -> Result<Option<(String, usize)>, &'static str> {
    let mut definitions = sequence(solution).collect::<Result<Vec<_>, _>>()?;
    if let [list] = definitions[..]
        && list.head() == "("
    {
        definitions = list.items();
    }
    if definitions.iter().any(|it| it.head() != "define-fun") {
        return Err("the solution has a command other than a define-fun");
    }
    let (mut sorts, mut given, mut questions) = (String::new(), String::new(), Vec::new());
    let mut invariants: Vec<(&str, Vec<Expression>)> = Vec::new();
    for command in sequence(problem).flatten() {
        match (command.head(), &command.items()[..]) {
            ("set-logic" | "set-info" | "set-option" | "check-synth", _) => {}
            ("declare-sort" | "define-sort" | "declare-datatype" | "declare-datatypes", _) => {
                sorts += &format!("{command}\n")
            }
            ("define-fun", _) => given += &format!("{command}\n"),
            ("declare-var" | "declare-primed-var", [_, name, sort]) => {
                given += &format!("(declare-const {name} {sort})\n")
            }
            ("synth-inv", [_, name, parameters]) => {
                invariants.push((name.name(), parameters.items()))
            }
            ("inv-constraint", [_, invariant, pre, trans, post]) => {
                let Some((_, parameters)) = invariants.iter().find(|it| it.0 == invariant.name())
                else {
                    return Ok(None);
                };
                questions.extend(conditions(parameters, [*invariant, *pre, *trans, *post]));
            }
            _ => return Ok(None),
        }
    }
    let is_defined =
        |name| definitions.iter().any(|it| it.items().get(1).is_some_and(|own| own.name() == name));
    if !invariants.iter().all(|it| is_defined(it.0)) {
        return Err("the solution does not define each invariant");
    }
    // The solution comes before the variables, which it may not use.
    let definitions: String = definitions.iter().map(|it| format!("{it}\n")).collect();
    let script = format!(
        "{sorts}(echo \"{MARK}\")\n{definitions}(echo \"{MARK}\")\n{given}{}",
        questions.concat()
    );
    Ok(Some((script, questions.len())))
}

fn conditions(
    parameters: &[Expression],
    [invariant, pre, trans, post]: [Expression; 4],
) -> [String; 3] {
    let mut constants = String::new();
    let [now, next] = ["now", "next"].map(|time| {
        let mut names = String::new();
        for (position, sort) in parameters.iter().filter_map(|it| it.items().pop()).enumerate() {
            constants += &format!("(declare-const |{time} {position}| {sort})");
            names += &format!(" |{time} {position}|");
        }
        names
    });
    let at = |function: Expression, arguments: &str| match arguments {
        "" => function.to_string(),
        _ => format!("({function}{arguments})"),
    };
    let step = format!("(and {} {})", at(invariant, &now), at(trans, &(now.clone() + &next)));
    [
        (at(pre, &now), at(invariant, &now)),
        (step, at(invariant, &next)),
        (at(invariant, &now), at(post, &now)),
    ]
    .map(|(body, head)| {
        format!("(push){constants}(assert {body})(assert (not {head}))(check-sat)(pop)\n")
    })
}
