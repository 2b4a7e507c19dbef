//! Objects, and the start of those with static storage.

use super::lower::{Lowered, Lowering};
use super::{Access, Context, Expr, Kind, Object, ObjectId, Origin, Pointer, Storage};
use crate::ir::{Definition, Metadata, SymbolId, Type, Typed, Value};

impl Lowering<'_> {
    /// A new object, of the source's variable `record` or else of the instruction at hand.
    pub fn object(
        &mut self,
        storage: Storage,
        ty: Option<&Type>,
        record: Option<Metadata>,
    ) -> ObjectId {
        let (element, align) = ty.map_or((Type::HUGE, 8), |ty| (ty.innermost().size, ty.align));
        let declared = Context { location: record.or(self.at.location), ..self.at };
        self.program.objects.push(Object {
            storage,
            element,
            align,
            declared,
            owner: self.procedure,
            is_alloca: false,
        });
        ObjectId(self.program.objects.len() - 1)
    }

    pub fn global(&mut self, symbol: SymbolId) -> ObjectId {
        if let Some(object) = self.globals.get(&symbol) {
            return *object;
        }
        let object = match &self.unit.symbol(symbol).definition {
            Definition::Data(data) => {
                let storage = if data.is_constant { Storage::Constant } else { Storage::Static };
                self.object(storage, Some(&data.initial.ty), data.variable)
            }
            Definition::UndefinedData(Some(_)) => self.object(Storage::Static, None, None),
            Definition::UndefinedData(None) => ObjectId::FOREIGN,
            Definition::Function(_) | Definition::UndefinedFunction => {
                self.object(Storage::None, None, None)
            }
        };
        self.program.objects[object.0].declared.frame = 0;
        self.globals.insert(symbol, object);
        object
    }

    /// Allocates the globals that are used, with those that their initialisers use.
    pub fn initialise_globals(&mut self) {
        let mut done = 0;
        while let Some((&symbol, &object)) = self.globals.get_index(done) {
            done += 1;
            self.at = self.program.objects[object.0].declared;
            let to = self.pointer();
            match &self.unit.symbol(symbol).definition {
                Definition::Data(data) => {
                    self.access(Access::Allocate {
                        to,
                        object,
                        size: data.initial.ty.size.into(),
                        contents: None,
                    });
                    if let Err(what) = self.initialise(to, &data.initial) {
                        self.check(Expr::FALSE, Kind::Unsupported, what);
                    }
                }
                Definition::UndefinedData(Some(size)) => {
                    let origin = match self.settings.havocs_undefined {
                        true => Origin::Outside(self.unit.symbol(symbol).name.clone()),
                        false => Origin::Blur("a variable that the program does not define"),
                    };
                    self.access(Access::Allocate {
                        to,
                        object,
                        size: (*size).into(),
                        contents: Some(origin),
                    });
                }
                Definition::UndefinedData(None)
                | Definition::Function(_)
                | Definition::UndefinedFunction => {}
            }
        }
    }

    /// Stores a constant in memory that is filled with zeros.
    pub fn initialise(&mut self, start: Pointer, initial: &Typed) -> Lowered<()> {
        let bytes;
        let parts = match &initial.value {
            Value::Zero | Value::Undefined | Value::Number(0) => return Ok(()),
            Value::Aggregate(parts) => parts,
            Value::Bytes(text) => {
                bytes = text
                    .iter()
                    .map(|it| Typed { ty: Type::BYTE, value: Value::Number((*it).into()) })
                    .collect();
                &bytes
            }
            Value::Local(_)
            | Value::Symbol(_)
            | Value::Number(_)
            | Value::Floating
            | Value::Expression(_) => {
                return self.store(start, initial);
            }
        };
        parts.iter().enumerate().try_for_each(|(position, part)| {
            let to = self.moved(start, initial.ty.part(position).ok_or("this initialiser")?.0);
            self.initialise(to, part)
        })
    }
}
