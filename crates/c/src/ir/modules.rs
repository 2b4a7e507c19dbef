//! Reads the IR of one file, and links it with those before.

use rustc_hash::FxHashMap;

use super::cursor::Cursor;
use super::{Block, Data, Definition, Function, Local, Metadata, Symbol, SymbolId, Type, Unit};
use crate::error::Error;
use crate::settings::DataModel;

/// Types and constants that nest deeper are not read.
const DEPTH: usize = 256;
const INTERNAL: &[&str] = &["private", "internal"];
const WEAK: &[&str] =
    &["weak", "common", "linkonce", "weak_odr", "linkonce_odr", "available_externally"];
const UNDEFINED: &[&str] = &["external", "extern_weak"];
/// What else may stand before the type of a symbol, and changes nothing in a run with one thread.
const QUALIFIERS: &[&str] = &[
    "dso_local",
    "hidden",
    "protected",
    "unnamed_addr",
    "local_unnamed_addr",
    "thread_local",
    "appending",
];

pub struct Reader<'a, 'u> {
    unit: &'u mut Unit,
    pub model: DataModel,
    pub type_definitions: FxHashMap<&'a str, Cursor<'a>>,
    pub types: FxHashMap<&'a str, Type>,
    /// The symbols with internal linkage.
    internal: FxHashMap<&'a str, SymbolId>,
    /// Those of the function that is being read.
    locals: FxHashMap<&'a str, Local>,
    depth: usize,
}

/// The line that declares or defines a symbol.
struct Heading<'a> {
    name: &'a str,
    linkage: Vec<&'static str>,
    /// From the type on.
    rest: Cursor<'a>,
}

impl<'a> Heading<'a> {
    fn of(line: &'a str) -> Option<Heading<'a>> {
        let mut rest = Cursor(line);
        let name = match rest.eat("define") || rest.eat("declare") {
            true => Cursor(line.split_once('@')?.1).word()?,
            false => rest.name("@").filter(|_| rest.eat("="))?,
        };
        let linkage = rest.eat_any(&[INTERNAL, WEAK, UNDEFINED, QUALIFIERS].concat());
        Some(Heading { name, linkage, rest })
    }

    fn is(&self, kinds: &[&str]) -> bool {
        self.linkage.iter().any(|word| kinds.contains(word))
    }
}

impl Unit {
    /// Adds the symbols of one file. Those of the library give way to the program's own.
    pub fn link(&mut self, ir: &str, model: DataModel, is_library: bool) -> Result<(), Error> {
        self.debug.add(ir);
        let (type_definitions, types, internal, locals) = Default::default();
        let mut reader =
            Reader { unit: self, model, type_definitions, types, internal, locals, depth: 0 };
        for line in ir.lines().filter(|line| line.starts_with(['%', '@', 'd'])) {
            let mut cursor = Cursor(line);
            if let Some(name) = cursor.name("%").filter(|_| cursor.eat("= type")) {
                reader.type_definitions.insert(name, cursor);
            } else if let Some(heading) = Heading::of(line).filter(|it| it.is(INTERNAL)) {
                let id = reader.unit.declare(heading.name);
                reader.internal.insert(heading.name, id);
            }
        }
        // A function ends with the first line that is a closing brace.
        let mut rest = ir;
        while !rest.is_empty() {
            let item;
            (item, rest) = rest
                .split_once(if rest.starts_with("define") { "\n}" } else { "\n" })
                .unwrap_or((rest, ""));
            let Some(heading) = Heading::of(item) else { continue };
            let definition = match item.as_bytes() {
                [b'@', ..] => reader.data(&heading),
                _ => reader
                    .function(heading.rest)
                    .map_or(Definition::UndefinedFunction, Definition::Function),
            };
            let id = reader.symbol(heading.name);
            reader.unit.define(id, definition, is_library || heading.is(WEAK), is_library)?;
        }
        Ok(())
    }

    fn declare(&mut self, name: &str) -> SymbolId {
        let definition = Definition::UndefinedData(None);
        self.symbols.push(Symbol {
            name: name.into(),
            definition,
            is_weak: true,
            is_library: false,
        });
        SymbolId(self.symbols.len() - 1)
    }

    fn define(
        &mut self,
        id: SymbolId,
        definition: Definition,
        is_weak: bool,
        is_library: bool,
    ) -> Result<(), Error> {
        let is_defined =
            |it: &Definition| matches!(it, Definition::Function(_) | Definition::Data(_));
        let symbol = &mut self.symbols[id.0];
        let is_weak = is_weak || !is_defined(&definition);
        if !is_weak && !symbol.is_weak {
            return Err(Error::invalid(format!("`{}` is defined in two files", symbol.name)));
        } else if !is_weak || !is_defined(&symbol.definition) {
            *symbol = Symbol { name: symbol.name.clone(), definition, is_weak, is_library };
        }
        Ok(())
    }
}

impl<'a> Reader<'a, '_> {
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.depth += 1;
        let result = if self.depth <= DEPTH { read(self) } else { None };
        self.depth -= 1;
        result
    }

    pub fn symbol(&mut self, name: &str) -> SymbolId {
        let known = self.internal.get(name).or(self.unit.external.get(name)).copied();
        known.unwrap_or_else(|| {
            let id = self.unit.declare(name);
            self.unit.external.insert(name.into(), id);
            id
        })
    }

    fn named(&mut self, name: &'a str) -> Local {
        let next = Local(self.locals.len());
        *self.locals.entry(name).or_insert(next)
    }

    pub fn local(&mut self, cursor: &mut Cursor<'a>) -> Option<Local> {
        Some(self.named(cursor.name("%")?))
    }

    pub fn metadata(&self, cursor: &mut Cursor) -> Option<Metadata> {
        self.unit.debug.latest(cursor.name("!")?.parse().ok()?)
    }

    fn attached(&self, line: &str) -> Option<Metadata> {
        self.metadata(&mut Cursor(line.rsplit_once(" !dbg ")?.1))
    }

    fn data(&mut self, heading: &Heading<'a>) -> Definition {
        let mut cursor = heading.rest;
        let is_constant = cursor.eat("constant");
        let ty = (is_constant || cursor.eat("global")).then(|| self.ty(&mut cursor)).flatten();
        if heading.is(UNDEFINED) {
            return Definition::UndefinedData(ty.map(|ty| ty.size).filter(|size| *size > 0));
        }
        let Some(initial) = ty.and_then(|ty| self.of_type(&mut cursor, ty)) else {
            return Definition::UndefinedData(None);
        };
        let variable = self.attached(cursor.0).and_then(|it| self.unit.debug.link(it, "var"));
        Definition::Data(Data { initial, is_constant, variable })
    }

    fn function(&mut self, mut cursor: Cursor<'a>) -> Option<Function> {
        self.locals.clear();
        self.attributes(&mut cursor)?;
        let result = self.ty(&mut cursor)?;
        cursor.name("@").and_then(|_| cursor.expect("("))?;
        let listed = cursor
            .list(")", |it| if it.eat("...") { Some(None) } else { self.argument(it).map(Some) })?;
        let is_variadic = listed.last().is_some_and(Option::is_none);
        let (heading, mut rest) = cursor.0.split_once('\n')?;
        let mut blocks: Vec<Block> = Vec::new();
        while !rest.is_empty() {
            // The cases of a `switch` have lines of their own.
            let skipped =
                if rest.starts_with("  switch") { rest.find(']').unwrap_or(0) } else { 0 };
            let line;
            (line, rest) =
                rest.split_at(rest[skipped..].find('\n').map_or(rest.len(), |it| skipped + it + 1));
            if line.starts_with(' ') {
                let instruction = self.instruction(line.trim());
                blocks.last_mut()?.instructions.push(instruction);
            } else if let Some(label) = Cursor(line).word() {
                blocks.push(Block { label: self.named(label), instructions: Vec::new() });
            }
        }
        let parameters = listed.into_iter().flatten().collect();
        Some(Function {
            parameters,
            is_variadic,
            result,
            blocks,
            subprogram: self.attached(heading),
        })
    }
}
