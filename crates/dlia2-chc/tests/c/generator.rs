//! Random programs that end, and have no undefined or unspecified behaviour.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

#[derive(Clone, Copy)]
struct Kind {
    /// `wide` and `uwide` are `long` in the program's data model.
    name: &'static str,
    bits: u32,
    is_signed: bool,
}

const fn kind(name: &'static str, bits: u32, is_signed: bool) -> Kind {
    Kind { name, bits, is_signed }
}

const INT: Kind = kind("int", 32, true);

#[derive(Clone)]
struct Value {
    text: String,
    /// Only its width and sign count.
    kind: Kind,
    /// Its magnitude is at most 2 to this.
    size: u32,
}

impl Value {
    fn of(text: String, kind: Kind) -> Value {
        Value { text, kind, size: kind.bits }
    }
}

fn common(a: Kind, b: Kind) -> Kind {
    let both = [a, b].map(|it| if it.bits < 32 { INT } else { it });
    let bits = both[0].bits.max(both[1].bits);
    kind("", bits, both.iter().all(|it| it.is_signed || it.bits < bits))
}

pub struct Program {
    pub is_lp64: bool,
    /// It defines `run`, and every name at file scope ends in `$`.
    pub text: String,
    /// The values that `input()` returns.
    pub inputs: Vec<u64>,
    /// The expressions whose final values are compared.
    pub results: Vec<String>,
}

struct Generator {
    random: Xoshiro256PlusPlus,
    kinds: Vec<Kind>,
    places: Vec<Value>,
    labels: usize,
    may_call: bool,
}

impl Generator {
    fn below(&mut self, limit: u32) -> u32 {
        self.random.random_range(0..limit)
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options.choose(&mut self.random).unwrap().clone()
    }

    fn kind(&mut self) -> Kind {
        *self.kinds.choose(&mut self.random).unwrap()
    }

    /// Mostly near a power of two.
    fn bits(&mut self) -> u64 {
        let near =
            self.pick(&[0, 0, 0, 1 << 7, 1 << 8, 1 << 15, 1 << 16, 1 << 31, 1 << 32, 1 << 63]);
        let offset = i64::from(self.below(19)) - 9;
        if self.below(5) == 0 {
            self.random.random()
        } else {
            u64::wrapping_add_signed(near, offset)
        }
    }

    fn constant(&mut self) -> Value {
        let bits = self.bits();
        match self.below(5) {
            0 => Value::of(format!("{}u", bits as u32), kind("", 32, false)),
            1 => Value::of(format!("{bits:#x}ULL"), kind("", 64, false)),
            2 => Value::of(format!("{:#x}", bits as u32), kind("", 32, bits as i32 >= 0)),
            _ => Value { text: format!("({})", bits as i8), kind: INT, size: 7 },
        }
    }

    fn place(&mut self, depth: u32) -> Value {
        let mut place = self.places.choose(&mut self.random).unwrap().clone();
        while place.text.contains("[]") {
            let index = if depth == 0 { self.constant() } else { self.value(depth - 1) };
            place.text = place.text.replacen("[]", &format!("[(unsigned){} % 2]", index.text), 1);
        }
        place
    }

    /// Narrows the operands where a signed result might overflow.
    fn arithmetic(&mut self, a: Value, sign: &str, b: Value) -> Value {
        let kind = common(a.kind, b.kind);
        let size = if sign == "*" { a.size + b.size } else { a.size.max(b.size) + 1 };
        match kind.is_signed && size >= kind.bits - 1 {
            true => Value {
                text: format!("((short){} {sign} (signed char){})", a.text, b.text),
                kind: INT,
                size: 23,
            },
            false if kind.is_signed => {
                Value { text: format!("({} {sign} {})", a.text, b.text), kind, size }
            }
            false => Value::of(format!("({} {sign} {})", a.text, b.text), kind),
        }
    }

    fn value(&mut self, depth: u32) -> Value {
        if depth == 0 {
            return if self.below(4) == 0 { self.constant() } else { self.place(0) };
        }
        let a = self.value(depth - 1);
        let below = self.below(depth);
        let b = self.value(below);
        let both = common(a.kind, b.kind);
        let promoted = common(a.kind, INT);
        let infix =
            |sign: &str, right: &str, kind| Value::of(format!("({} {sign} {right})", a.text), kind);
        match self.below(16) {
            0..=2 => {
                let sign = self.pick(&["+", "-"]);
                self.arithmetic(a, sign, b)
            }
            3 => {
                let factor = if self.below(8) == 0 { b } else { self.constant() };
                self.arithmetic(a, "*", factor)
            }
            4 => infix(self.pick(&["/", "%"]), self.pick(&["2", "7", "-3", "256"]), promoted),
            5 => infix(self.pick(&["/", "%"]), &format!("((int){} % 3 - 5)", b.text), promoted),
            6 => infix(self.pick(&["&", "|", "^"]), &b.text, both),
            7 => {
                let mask = self.constant();
                infix(self.pick(&["&", "|", "^"]), &mask.text, common(a.kind, mask.kind))
            }
            8 => {
                let count = if self.below(3) == 0 {
                    format!("({} & 3)", b.text)
                } else {
                    self.below(32).to_string()
                };
                infix(
                    if promoted.is_signed { ">>" } else { self.pick(&["<<", ">>"]) },
                    &count,
                    promoted,
                )
            }
            9 | 10 => Value {
                size: 0,
                ..infix(self.pick(&["<", "<=", ">", ">=", "==", "!=", "&&", "||"]), &b.text, INT)
            },
            11 => Value::of(
                format!("({} ? {} : {})", self.value(depth - 1).text, a.text, b.text),
                both,
            ),
            12 => Value::of(format!("(~{})", a.text), promoted),
            13 if !promoted.is_signed || a.size < 31 => {
                Value::of(format!("(-{})", a.text), promoted)
            }
            14 => self.place(depth),
            _ => {
                let kind = self.kind();
                Value::of(format!("(({}){})", kind.name, a.text), kind)
            }
        }
    }

    /// An expression with one side effect.
    fn effect(&mut self) -> String {
        let place = self.place(1);
        let value = self.value(2);
        let cannot_overflow = |kind: Kind, size| !kind.is_signed || size < 30;
        let sign = match self.below(8) {
            0 if cannot_overflow(place.kind, place.size) => {
                let sign = self.pick(&["++", "--"]);
                return if self.below(2) == 0 {
                    format!("{sign}{}", place.text)
                } else {
                    format!("{}{sign}", place.text)
                };
            }
            1 | 2
                if cannot_overflow(common(place.kind, value.kind), place.size.max(value.size)) =>
            {
                self.pick(&["+=", "-="])
            }
            3 => {
                return format!(
                    "{} {}",
                    place.text,
                    self.pick(&["/= 3", "%= -5", ">>= 2", "&= 0x3c", "|= 9", "^= -2"])
                );
            }
            _ => "=",
        };
        format!("{} {sign} {}", place.text, value.text)
    }

    fn statement(&mut self, depth: u32, jumps: &[&str]) -> String {
        let test = self.value(1).text;
        self.labels += 1;
        let id = self.labels;
        let looping = ["break;", "continue;"];
        match self.below(if depth == 0 { 8 } else { 15 }) {
            0 if !jumps.is_empty() => format!("if ({test}) {}", self.pick(jumps)),
            1 => format!("{test} {} ({});", self.pick(&["&&", "||"]), self.effect()),
            2 => format!("kept$ = {test} ? ({}) : ({});", self.effect(), self.effect()),
            3 => format!("kept$ = ({});", self.effect()),
            4 if self.may_call => format!(
                "kept$ = call$({test}, &{}, {});",
                self.pick(&["g$", "s$.m"]),
                self.below(3)
            ),
            5 if self.below(2) == 0 => {
                self.pick(&["t$ = s$;", "s$ = t$;", "p$ = &s$.m;", "p$ = &t$.m;"]).into()
            }
            8 | 9 => format!(
                "if ({test}) {} else {}",
                self.block(depth, jumps),
                self.block(depth, jumps)
            ),
            10 => format!("for (int i = 0; i < 2; i++) {}", self.block(depth, &looping)),
            11 => format!("{{ int i = 2; do {} while (--i); }}", self.block(depth, &looping)),
            12 => format!("if ({test}) goto l{id}; {} l{id}:;", self.block(depth, jumps)),
            13 => {
                let [a, b, c] = [(); 3].map(|()| self.block(depth, &["break;"]));
                format!(
                    "switch ({test} % 3) {{ case 1: {a} default: {b} break; case -1: case 0: {c} }}"
                )
            }
            _ => self.effect() + ";",
        }
    }

    fn block(&mut self, depth: u32, jumps: &[&str]) -> String {
        let statements: Vec<String> =
            (0..=self.below(2)).map(|_| self.statement(depth - 1, jumps)).collect();
        format!("{{ {} }}", statements.join(" "))
    }

    fn declare(&mut self, place: &str) -> &'static str {
        let kind = self.kind();
        self.places.push(Value::of(place.into(), kind));
        kind.name
    }
}

pub fn generate(seed: u64) -> Program {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let is_lp64 = random.random();
    let long = if is_lp64 { 64 } else { 32 };
    #[rustfmt::skip]
    let kinds = vec![
        kind("_Bool", 1, false), kind("char", 8, true), kind("unsigned char", 8, false),
        kind("short", 16, true), kind("unsigned short", 16, false), INT, kind("unsigned", 32, false),
        kind("wide$", long, true), kind("uwide$", long, false),
        kind("long long", 64, true), kind("unsigned long long", 64, false),
    ];
    let mut it = Generator { random, kinds, places: Vec::new(), labels: 0, may_call: false };
    let shared = it.declare("g$");
    let kind = it.places[0].kind;
    it.places.extend(["s$.m", "(*p$)"].map(|place| Value::of(place.into(), kind)));
    let [member, cell] = ["t$.n", "a$[][]"].map(|place| it.declare(place));
    // A short array is split into its cells, and a long one is not.
    let rows = it.pick(&[2, 2, 2, 20]);
    let mut text = format!(
        "{shared} g$ = {}, *p$ = &g$; struct r$ {{ {shared} m; {member} n; }} s$ = {{ {} }}, t$;
{cell} a$[{rows}][2] = {{ {{ 1 }}, 2, 3 }}; long long kept$;\n",
        it.constant().text,
        it.constant().text
    );
    let mut results: Vec<String> =
        ["kept$", "g$", "s$.m", "t$.m", "t$.n", "a$[0][0]", "a$[0][1]", "a$[1][0]", "a$[1][1]"]
            .map(Into::into)
            .into();

    let globals = it.places.clone();
    let parameter = it.declare("x");
    it.places.push(Value::of("(*out)".into(), kind));
    let recursion = it.pick(&["", "", "if (fuel) call$(x / 2, out, fuel - 1);"]);
    let [returned, body, result] =
        [it.kind().name.into(), it.block(1, &["return 1;"]), it.value(1).text];
    text += &format!(
        "{returned} call$({parameter} x, {shared} *out, int fuel) {{ {body} {recursion} return {result}; }}\n"
    );

    it.places = globals;
    it.may_call = true;
    text += "void run$(void) {\n";
    let mut inputs = Vec::new();
    for name in ["u", "v", "w"] {
        let declared = it.declare(name);
        it.places.extend(it.places.last().cloned());
        let bits = it.bits();
        let value = format!("({declared}){bits:#x}ULL");
        text += &format!(
            "{declared} {name} = INPUT({declared}, {}); assume({name} == {value});\n",
            inputs.len()
        );
        inputs.push(bits);
        results.push(name.into());
    }
    for _ in 0..4 {
        text += &(it.statement(2, &[]) + "\n");
    }
    Program { is_lp64, text, inputs, results }
}
