//! The speed of the parser alone, and of the whole reader, on a generated script.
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

fn reading(criterion: &mut Criterion) {
    let text = script(4000);
    let mut group = criterion.benchmark_group("reading");
    group.throughput(Throughput::BytesDecimal(text.len() as u64)).sample_size(20);
    group.bench_function("parser", |b| {
        b.iter(|| {
            let mut offset = 0;
            while let Some(parsed) =
                grammar::parse_command(&text, offset).expect("it is well-formed")
            {
                offset = parsed.span.end as usize;
            }
        });
    });
    group.bench_function("clauses", |b| b.iter(|| dlia2_smtlib::read_script(&text).is_ok()));
    group.finish();
}

criterion_group!(benches, reading);
criterion_main!(benches);
