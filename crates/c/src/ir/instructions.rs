//! Reads instructions.

use super::cursor::Cursor;
use super::modules::Reader;
use super::{Binary, Cast, Instruction, Local, Operation, Relation, Type, Typed, Value};

/// Flags that only promise something, apart from the two that tell the sign of C's type.
const FLAGS: &[&str] =
    &["nsw", "nuw", "nusw", "inbounds", "exact", "nneg", "samesign", "volatile", "atomic"];

impl<'a> Reader<'a, '_> {
    pub fn instruction(&mut self, line: &'a str) -> Instruction {
        let mut cursor = Cursor(line);
        let result = cursor
            .is_at("%")
            .then(|| self.local(&mut cursor).filter(|_| cursor.eat("=")))
            .flatten();
        cursor.eat_any(&["tail", "musttail", "notail"]);
        let name = { cursor }.word().unwrap_or_default();
        let (ty, operation) = self.operation(&mut cursor, false).unwrap_or_else(|| {
            let what = match name {
                "call" | "callbr" if line.contains(" asm ") => "inline assembly".into(),
                _ if line.contains("i128") => "an integer of 128 bits".into(),
                _ => format!("this form of the instruction `{name}`"),
            };
            (Type::VOID, Operation::Unknown(what))
        });
        let attached = |key: &str| self.metadata(&mut Cursor(line.rsplit_once(key)?.1));
        let location =
            attached(", !dbg ").or_else(|| attached(", ").filter(|_| line.starts_with('#')));
        Instruction { result, ty, operation, location, loop_mark: attached(", !llvm.loop ") }
    }

    fn label(&mut self, cursor: &mut Cursor<'a>) -> Option<Local> {
        cursor.eat(",");
        cursor.expect("label")?;
        self.local(cursor)
    }

    /// An operand after a comma.
    fn next(&mut self, cursor: &mut Cursor<'a>) -> Option<Typed> {
        cursor.expect(",")?;
        self.typed(cursor)
    }

    /// Two operands of one type, which a constant expression repeats.
    fn pair(&mut self, cursor: &mut Cursor<'a>, is_constant: bool) -> Option<[Typed; 2]> {
        let left = self.typed(cursor).filter(|it| it.ty.is_scalar() && cursor.eat(","))?;
        let right =
            if is_constant { self.typed(cursor) } else { self.of_type(cursor, left.ty.clone()) };
        Some([left, right?])
    }

    /// An operation, and the type of its result. A constant one has its operands in parentheses.
    pub fn operation(
        &mut self,
        cursor: &mut Cursor<'a>,
        is_constant: bool,
    ) -> Option<(Type, Operation)> {
        cursor.eat("#");
        let name = cursor.word()?;
        let flags = cursor.eat_any(FLAGS);
        (!is_constant || cursor.eat("(")).then_some(())?;
        let read = if let Some((operator, is_signed)) = binary(name, flags.contains(&"nsw")) {
            let operands = self.pair(cursor, is_constant)?;
            (operands[0].ty.clone(), Operation::Binary { operator, is_signed, operands })
        } else if let Some(cast) = cast(name) {
            let value = self.typed(cursor).filter(|it| it.ty.is_scalar() && cursor.eat("to"))?;
            let to = self.ty(cursor).filter(Type::is_scalar)?;
            (
                to.clone(),
                cast.map_or(Operation::Floating, |cast| Operation::Cast { cast, value, to }),
            )
        } else if name == "getelementptr" {
            let (element, base) = (self.ty(cursor)?, self.next(cursor)?);
            let mut indices = Vec::new();
            while !cursor.is_at(", !") && cursor.is_at(",") {
                indices.push(self.next(cursor)?);
            }
            let is_signed = !flags.contains(&"nuw");
            (base.ty.clone(), Operation::Element { element, base, indices, is_signed })
        } else {
            self.statement(cursor, name, flags.contains(&"volatile")).filter(|_| !is_constant)?
        };
        (!is_constant || cursor.eat(")")).then_some(read)
    }

    /// An operation that cannot stand in a constant.
    fn statement(
        &mut self,
        cursor: &mut Cursor<'a>,
        name: &str,
        is_volatile: bool,
    ) -> Option<(Type, Operation)> {
        let effect = |operation| (Type::VOID, operation);
        Some(match name {
            "alloca" => {
                let element = self.ty(cursor)?;
                let one = Typed { ty: Type::BYTE, value: Value::Number(1) };
                let count = if cursor.is_at(", i") { self.next(cursor)? } else { one };
                (Type::pointer(self.model), Operation::Alloca { element, count })
            }
            "load" => {
                (self.ty(cursor)?, Operation::Load { pointer: self.next(cursor)?, is_volatile })
            }
            "store" => effect(Operation::Store {
                value: self.typed(cursor)?,
                pointer: self.next(cursor)?,
                is_volatile,
            }),
            "icmp" => (Type::TRUTH, self.comparison(cursor)?),
            "fcmp" => (Type::TRUTH, Operation::Floating),
            "fadd" | "fsub" | "fmul" | "fdiv" | "frem" | "fneg" => {
                (self.ty(cursor)?, Operation::Floating)
            }
            "select" => {
                let operands = [self.typed(cursor)?, self.next(cursor)?, self.next(cursor)?];
                (Some(operands[1].ty.clone()).filter(Type::is_scalar)?, Operation::Select(operands))
            }
            "phi" => {
                let (ty, mut incoming) = (self.ty(cursor)?, Vec::new());
                while cursor.eat("[") || cursor.eat(", [") {
                    let value = self.of_type(cursor, ty.clone()).filter(|_| cursor.eat(","))?;
                    incoming.push((value, self.local(cursor).filter(|_| cursor.eat("]"))?));
                }
                (ty, Operation::Phi(incoming))
            }
            "extractvalue" => {
                let aggregate = self.typed(cursor).filter(|_| cursor.eat(","))?;
                let position =
                    cursor.number().filter(|_| !cursor.is_at(",") || cursor.is_at(", !"))?;
                (aggregate.ty.part(position)?.1.clone(), Operation::Extract { aggregate, position })
            }
            // These only keep accesses in order, and one thread sees its own in order anyway.
            "fence" => effect(Operation::Barrier),
            "call" if cursor.is_at("void asm sideeffect \"\",") && cursor.0.contains("\"()") => {
                effect(Operation::Barrier)
            }
            "call" => {
                self.attributes(cursor)?;
                let ty = self.ty(cursor)?;
                cursor.skip_parentheses();
                let callee = self
                    .of_type(cursor, Type::pointer(self.model))
                    .filter(|_| cursor.eat("("))?
                    .value;
                (
                    ty,
                    Operation::Call {
                        callee,
                        arguments: cursor.list(")", |it| self.argument(it))?,
                    },
                )
            }
            "dbg_declare" => {
                cursor.expect("(")?;
                let pointer = self.typed(cursor).filter(|_| cursor.eat(","))?;
                effect(Operation::Declare { pointer, variable: self.metadata(cursor)? })
            }
            "dbg_label" => effect(Operation::Label),
            "br" if cursor.is_at("label") => effect(Operation::Jump(self.label(cursor)?)),
            "br" => {
                let (value, then) = (self.typed(cursor)?, self.label(cursor)?);
                effect(Operation::Switch {
                    value,
                    cases: vec![(1, then)],
                    otherwise: self.label(cursor)?,
                })
            }
            "switch" => {
                let (value, otherwise) = (self.typed(cursor)?, self.label(cursor)?);
                cursor.expect("[")?;
                let mut cases = Vec::new();
                while !cursor.eat("]") {
                    let Value::Number(case) = self.typed(cursor)?.value else { return None };
                    cases.push((case, self.label(cursor)?));
                }
                effect(Operation::Switch { value, cases, otherwise })
            }
            "ret" if cursor.eat("void") => effect(Operation::Return(None)),
            "ret" => effect(Operation::Return(Some(self.typed(cursor)?))),
            "unreachable" => effect(Operation::Unreachable),
            _ => return None,
        })
    }

    fn comparison(&mut self, cursor: &mut Cursor<'a>) -> Option<Operation> {
        let name = cursor.word()?;
        let mut operands = self.pair(cursor, false)?;
        let relation = match name {
            "eq" => Relation::Equal,
            "ne" => Relation::Differs,
            "slt" | "ult" | "sgt" | "ugt" => Relation::Less,
            "sle" | "ule" | "sge" | "uge" => Relation::AtMost,
            _ => return None,
        };
        if name.contains('g') {
            operands.reverse();
        }
        Some(Operation::Compare { relation, is_signed: name.starts_with('s'), operands })
    }
}

/// The operator with this name, and whether it is signed.
fn binary(name: &str, must_not_overflow: bool) -> Option<(Binary, bool)> {
    Some(match name {
        "add" => (Binary::Add, must_not_overflow),
        "sub" => (Binary::Subtract, must_not_overflow),
        "mul" => (Binary::Multiply, must_not_overflow),
        "sdiv" | "udiv" => (Binary::Divide, name == "sdiv"),
        "srem" | "urem" => (Binary::Remainder, name == "srem"),
        "shl" => (Binary::ShiftLeft, false),
        "ashr" | "lshr" => (Binary::ShiftRight, name == "ashr"),
        "and" => (Binary::And, false),
        "or" => (Binary::Or, false),
        "xor" => (Binary::Xor, false),
        _ => return None,
    })
}

/// The cast with this name; the inner `None` is one from or to floating point.
fn cast(name: &str) -> Option<Option<Cast>> {
    Some(Some(match name {
        "trunc" => Cast::Truncate,
        "sext" | "zext" => Cast::Extend { is_signed: name == "sext" },
        "ptrtoint" => Cast::ToInteger,
        "inttoptr" => Cast::ToPointer,
        "bitcast" => Cast::Bits,
        "sitofp" | "uitofp" | "fptosi" | "fptoui" | "fpext" | "fptrunc" => return Some(None),
        _ => return None,
    }))
}
