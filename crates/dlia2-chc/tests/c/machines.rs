//! Loops that dispatch on a state, and so are copied for each.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::generator::Program;
use crate::lab::{Lab, PRELUDE};

/// A parcel's way. It is paid for once, unless state 50 leads back to before that.
const PARCEL: &str = "int main(void) { int state = START, next = 20, paid = 0;
  again: switch (state) {
    case 10: state = 60; break;
    case 20: if (__VERIFIER_nondet_bool()) state = 30; else state = 10; break;
    case 30: if (paid == 0) paid = 1; else if (paid == 1) paid = 2; state = 40; break;
    case 40: next = 50; state = 60; break;
    case 50: if (__VERIFIER_nondet_bool()) state = BACK; else state = 70; break;
    case 60: state = next; next = 20; break;
    case 70: check(paid != 2); state = 50; break;
    default: return 0;
  } goto again; }";

fn parcel(start: &str, back: &str) -> Lab {
    Lab::new(PRELUDE.to_owned() + &PARCEL.replace("START", start).replace("BACK", back))
}

#[test]
fn the_copies_keep_the_verdict() {
    for start in ["10", "__VERIFIER_nondet_int()"] {
        assert_eq!(parcel(start, "40").verify(&[]).verdict(), "safe");
        assert_eq!(parcel(start, "40").ask_z3(), "sat\n");
        parcel(start, "20").replay(&[]);
    }
}

#[test]
fn the_invariant_has_a_case_for_each_state() {
    let stdout = parcel("10", "40").verify(&[]).stdout;
    let invariant = stdout.strip_prefix("safe\np.c:3: invariant: ").unwrap();
    let test = format!(
        "int holds(int state, int next, int paid) {{ return {invariant}; }}
        int main(void) {{ return !(holds(10, 20, 0) && holds(60, 20, 0) && holds(60, 50, 1)
            && holds(70, 20, 1) && !holds(30, 20, 1) && !holds(70, 20, 2)); }}"
    );
    assert_eq!(Lab::new(test).execute(&["p.c"]).code, Some(0), "{invariant}");
}

/// A random machine that stops after a few steps. It has a state, a next state and a stage.
pub fn generate(seed: u64) -> Program {
    const STATES: u32 = 7;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut below = |limit| random.random_range(0..limit);
    let input = below(STATES + 1);
    let first = ["u", "0", "3"][below(3) as usize];
    let mut text = format!(
        "void run$(void) {{ int u = INPUT(int, 0); assume((u == {input} ? 2 : 3) == 2);
        int state = {first}, next = u, stage = 0, sum = 0;
        for (int fuel = 0; fuel < 5; fuel++) switch (state) {{\n"
    );
    for state in 0..STATES {
        let [other, stage] = [below(STATES + 1), below(3)];
        let detour = match below(6) {
            0 => format!("next = {other};"),
            1 => "if (stage != 1) state = next;".into(),
            2 => format!("if (stage == {stage}) stage = {};", below(3)),
            3 => format!("if (sum > u) {{ state = {other}; continue; }}"),
            4 => "if (u > 3) state += stage + 1;".into(),
            _ => format!("if (stage == {stage}) goto done; stage = {stage};"),
        };
        let ending = if below(5) == 0 { "" } else { "break;" };
        let successor = (state + 3) % STATES;
        text += &format!("case {state}: sum += {state}; state = {successor}; {detour} {ending}\n");
    }
    text += "default: state = 1; } done:;\n";
    let results = ["state", "next", "stage", "sum"].map(Into::into).into();
    Program { is_lp64: false, text, inputs: vec![input.into()], results }
}
