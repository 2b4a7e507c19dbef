//! Loops that dispatch on a state, and so are copied for each.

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
