//! Faults in the use of a theory are refused with their cause, and at the part that has them.

const LIST: &str = "(declare-datatype L ((nil) (cons (hd Int) (tl L))))";

#[test]
fn faults_are_refused_with_their_cause_and_place() {
    // A `~` marks the place.
    for (marked, cause) in [
        ("(assert ~(match nil ((nil true))))", "no case for `cons`"),
        ("(assert (match 1 ((~x true))))", "needs a value of a datatype"),
        ("(assert (match nil (((cons a ~a) true) (nil false))))", "bound twice"),
        ("(assert ((_ ~is snoc) nil))", "unknown constructor `snoc`"),
        ("(assert ((_ is nil) ~1))", "expects a datatype"),
        ("(assert (= nil (~cons true nil)))", "(Bool L)"),
        ("(declare-fun ~hd (L) Bool)", "already declared"),
        ("(declare-datatype ~E ((wrap (inner E))))", "no finite value"),
        ("(declare-datatype R ((make (~div Int))))", "built in"),
        (
            "(declare-datatype N (par (T) ((z) (s (less (N (N T))))))) (declare-fun p ((~N Int)) Bool)",
            "limit of 2000 symbols",
        ),
        ("(declare-sort S 1) (declare-fun p (~S) Bool)", "takes 1 parameter"),
        ("(declare-fun p ((_ ~BitVec 0)) Bool)", "from 1 to 65536 bits"),
        ("(declare-fun p ((_ ~BitVec 65537)) Bool)", "from 1 to 65536 bits"),
        ("(assert (= ((_ ~repeat 0) #b1) #b1))", "from 1 to 65536 bits"),
        ("(assert (= ((_ ~extract 0 1) #b11) #b1))", "high ≥ low"),
        ("(assert (= (bvadd #b1 ~#b11) #b1))", "expects (_ BitVec 1)"),
        ("(assert (= (select ~1 1) 1))", "expects an array"),
        ("(assert (= (~const 1) 1))", "needs its sort"),
        ("(assert (= (div ~1.5 1) 1))", "expects Int"),
    ] {
        let script = format!("{LIST}\n{}", marked.replace('~', ""));
        let error = dlia2_chc::Problem::parse(&script).unwrap_err();
        let place = format!("line 2 column {}:", marked.find('~').unwrap() + 1);
        let message = error.to_string();
        assert!(message.starts_with(&place) && message.contains(cause), "{marked}: {message}");
        assert_eq!(error.kind(), dlia2_chc::ErrorKind::Invalid);
    }
}
