use super::*;

#[test]
fn agrees_with_wide_machine_integers_at_the_edge_of_a_word() {
    let min = i128::from(i64::MIN);
    let max = i128::from(i64::MAX);
    let edges = [min - 1, min, min + 1, -7, -1, 0, 1, 3, max, max + 1];
    let int = |value: i128| Number::parse(&value.to_string()).unwrap();
    for a in edges {
        assert_eq!(-int(a), int(-a));
        for b in edges {
            assert_eq!(int(a) + int(b), int(a + b));
            assert_eq!(int(a) - int(b), int(a - b));
            assert_eq!(int(a) * int(b), int(a * b));
            assert_eq!(int(a).cmp(&int(b)), a.cmp(&b));
            if b != 0 {
                assert_eq!(int(a).div_euclid(&int(b)), int(a.div_euclid(b)));
                assert_eq!(int(a).rem_euclid(&int(b)), int(a.rem_euclid(b)));
            }
        }
    }
}

#[test]
fn fractions_agree_with_integers_scaled_by_twelve() {
    let twelfths = |count: i64| Number::from(count).over(&12.into());
    for a in -25..=25_i64 {
        assert_eq!(twelfths(a).is_integer(), a % 12 == 0);
        assert_eq!(twelfths(a).floor(), a.div_euclid(12).into());
        for b in (-25..=25).filter(|b| *b != 0) {
            let [x, y] = [a, b].map(twelfths);
            assert_eq!(&x + &y, twelfths(a + b));
            assert_eq!(&x * &y * Number::from(12), twelfths(a * b));
            assert_eq!(x.over(&y) * &y, x);
            assert_eq!(x.cmp(&y), a.cmp(&b));
            assert_eq!(x.div_euclid(&y), a.div_euclid(b).into());
            assert_eq!(x.rem_euclid(&y), twelfths(a.rem_euclid(b)));
            assert_eq!(x.gcd(&y) * Number::from(12), Number::from(a).gcd(&b.into()));
        }
    }
}
