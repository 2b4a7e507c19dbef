//! The numbered lines of Golem and Eldarica.

use super::Inference;

/// A name in bars may hold a line break, and clients read these forms line by line.
fn fact(inference: &Inference, falsity: &str) -> String {
    inference.text.as_deref().unwrap_or(falsity).replace(char::is_control, " ")
}

/// From `true`, which is the premise of every initial fact, to `false`.
pub fn golem(trace: &[Inference]) -> String {
    let mut text = String::from("0:\ttrue\n");
    for (number, inference) in (1..).zip(trace) {
        let premises: String = inference.premises.iter().map(|at| format!(" {}", at + 1)).collect();
        let premises = if premises.is_empty() { " 0" } else { &premises };
        text += &format!("{number}:\t{} -> {premises}\n", fact(inference, "false"));
    }
    text + "\n"
}

/// From `falsity` back to the initial facts.
pub fn eldarica(trace: &[Inference], falsity: &str) -> String {
    let mut text = String::from("\n");
    for (number, inference) in trace.iter().rev().enumerate() {
        text += &format!("{number}: {}", fact(inference, falsity));
        for (position, premise) in inference.premises.iter().enumerate() {
            let separator = if position == 0 { " -> " } else { ", " };
            text += &format!("{separator}{}", trace.len() - 1 - premise);
        }
        text += "\n";
    }
    text
}
