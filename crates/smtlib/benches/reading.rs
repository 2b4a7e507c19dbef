//! The speed of the parser alone, and of the whole reader, on generated scripts.
#![allow(missing_docs)]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};

/// Clauses in the style of a compiler's output, with short names and little white space.
fn script(clauses: usize) -> String {
    let mut text = String::from("(declare-fun p0 (Int Int Bool) Bool)\n");
    for n in 0..clauses {
        let next = n + 1;
        text += &format!(
            "(declare-fun p{next} (Int Int Bool) Bool)
(assert (forall ((x Int) (y Int) (b Bool) (x1 Int) (y1 Int))
  (=> (and (p{n} x y b)
        (let ((a!1 (not (<= (+ x (* (- 1) y)) {n}))))
          (and (or (not b) a!1) (= x1 (ite a!1 (+ x 1) x)) (= y1 (mod (+ y {n}) 7)))))
      (p{next} x1 y1 (not b)))))\n"
        );
    }
    text
}

/// Clauses in the style of the Solidity compiler's: long names, wide predicates, records, and deep
/// conjunctions of range checks.
fn contract(blocks: usize) -> String {
    const MOST: &str =
        "115792089237316195423570985008687907853269984665640564039457584007913129639935";
    let each = |text: &dyn Fn(usize) -> String| (0..12).map(text).collect::<String>();
    let sort =
        |n: usize| if n.is_multiple_of(3) { "|mapping[address_=>_uint256]_tuple|" } else { "Int" };
    let state = |version: usize| each(&|n| format!(" _variable_{n}_length_pair_{version}"));
    let binders =
        |version| each(&|n| format!(" (_variable_{n}_length_pair_{version} {})", sort(n)));
    let sorts = each(&|n| format!(" {}", sort(n))).repeat(2);
    let mut text = format!(
        "(declare-datatypes (({0} 0)) ((({0} (cells (Array Int Int)) (length Int)))))
         (declare-fun block_0_function_transfer ({sorts}) Bool)\n",
        sort(0)
    );
    let checks = (0..12).fold(String::from("true"), |rest, n| {
        let value = format!("(+ (select (cells _variable_0_length_pair_1) expr_{}_0) {n})", (n + 1) % 12);
        format!("(and (=> true (and (>= expr_{n}_0 0) (<= expr_{n}_0 {MOST}))) (and (= expr_{n}_0 {value}) {rest}))")
    });
    let binders = binders(0) + &binders(1) + &each(&|n| format!(" (expr_{n}_0 Int)"));
    let arguments = state(0) + &state(1);
    for n in 0..blocks {
        let [now, next] = [n, n + 1].map(|n| format!("block_{n}_function_transfer"));
        // Two of three blocks only hand the state on.
        let checks = if n % 3 == 0 { &checks } else { "true" };
        text += &format!(
            "(declare-fun {next} ({sorts}) Bool)
(assert (forall ({binders})\n(=> (and ({now}{arguments}) {checks}) ({next}{arguments}))))\n"
        );
    }
    text
}

/// `READ=FILE` adds a script of the user's own.
fn reading(criterion: &mut Criterion) {
    let own =
        std::env::var_os("READ").map(|path| std::fs::read_to_string(path).expect("it can be read"));
    let generated = [("reading", script(4000)), ("contract", contract(2000))];
    for (name, text) in generated.into_iter().chain(own.map(|text| ("own", text))) {
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::BytesDecimal(text.len() as u64)).sample_size(20);
        group.bench_function("parser", |b| b.iter(|| parse(&text)));
        group.bench_function("clauses", |b| {
            b.iter(|| assert!(dlia2_smtlib::read_script(&text).is_ok()));
        });
        group.finish();
    }
}

fn parse(text: &str) {
    let mut offset = 0;
    while let Some(parsed) = grammar::parse_command(text, offset).expect("it is well-formed") {
        offset = parsed.span.end as usize;
    }
}

criterion_group!(benches, reading);
criterion_main!(benches);
