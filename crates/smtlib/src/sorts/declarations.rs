//! The commands that declare a script's sorts again, in standard syntax and each before its uses.

use std::collections::{BTreeMap, BTreeSet};

use horn::{Signature, Sort};

use super::{Head, Sorts, Template};
use crate::spelling::{SortName, symbol};
use crate::theory::strings;

impl Sorts {
    /// One command on each line. Sorts of theories that are not read are left out.
    pub fn declarations(&self, signature: &Signature) -> String {
        let writer = Writer { sorts: self, signature };
        let mut declared = String::new();
        let mut defined = String::new();
        let mut groups: BTreeMap<(usize, BTreeSet<usize>), Vec<usize>> = BTreeMap::new();
        for (name, known) in &self.symbols {
            let name = symbol(name);
            match &known.head {
                Head::Declared(_) => {
                    declared += &format!("(declare-sort {name} {})\n", known.arity)
                }
                Head::Defined(body) => {
                    let parameters = writer.parameters(known.arity);
                    if let Some(body) = writer.text(body, &parameters) {
                        defined +=
                            &format!("(define-sort {name} ({}) {body})\n", parameters.join(" "));
                    }
                }
                // Datatypes that need the same others need each other.
                Head::Datatype(position) => {
                    let needed = writer.needed(*position);
                    groups.entry((needed.len(), needed)).or_default().push(*position);
                }
                Head::Array | Head::String | Head::Foreign(_) => {}
            }
        }
        let datatypes: String = groups.values().filter_map(|group| writer.group(group)).collect();
        declared + &datatypes + &defined
    }
}

struct Writer<'a> {
    sorts: &'a Sorts,
    signature: &'a Signature,
}

impl Writer<'_> {
    fn parameters(&self, count: usize) -> Vec<String> {
        let names = (1..).map(|number| format!("T{number}"));
        names.filter(|name| !self.sorts.is_known(name)).take(count).collect()
    }

    fn group(&self, group: &[usize]) -> Option<String> {
        let mut heads = Vec::new();
        let mut bodies = Vec::new();
        for declaration in group.iter().map(|position| &self.sorts.declarations[*position]) {
            let parameters = self.parameters(declaration.arity);
            let mut constructors = Vec::new();
            for constructor in &declaration.constructors {
                let mut text = symbol(&constructor.name).into_owned();
                for field in &constructor.fields {
                    let sort = self.text(&field.sort, &parameters)?;
                    text += &format!(" ({} {sort})", symbol(&field.name));
                }
                constructors.push(format!("({text})"));
            }
            heads.push(format!("({} {})", symbol(&declaration.name), declaration.arity));
            bodies.push(match &parameters[..] {
                [] => format!("({})", constructors.join(" ")),
                _ => format!("(par ({}) ({}))", parameters.join(" "), constructors.join(" ")),
            });
        }
        Some(format!("(declare-datatypes ({}) ({}))\n", heads.join(" "), bodies.join(" ")))
    }

    /// `template` with each defined sort written out.
    fn text(&self, template: &Template, parameters: &[String]) -> Option<String> {
        let (head, arguments) = match template {
            Template::Known(sort) => return Some(self.signature.sort_name(*sort)),
            Template::Parameter(position) => return parameters.get(*position).cloned(),
            Template::Apply(head, arguments) => (head, arguments),
        };
        let arguments: Vec<String> =
            arguments.iter().map(|it| self.text(it, parameters)).collect::<Option<_>>()?;
        let name = match head {
            Head::Array => "Array".into(),
            Head::String => strings::SORT.into(),
            Head::Datatype(position) => symbol(&self.sorts.declarations[*position].name),
            Head::Declared(name) => symbol(name),
            Head::Defined(body) => return self.text(body, &arguments),
            Head::Foreign(_) => return None,
        };
        Some(if arguments.is_empty() {
            name.into()
        } else {
            format!("({name} {})", arguments.join(" "))
        })
    }

    /// The position of a datatype's declaration, and of all that it refers to, directly or not.
    fn needed(&self, position: usize) -> BTreeSet<usize> {
        let mut found = BTreeSet::new();
        let mut pending = vec![Template::Apply(Head::Datatype(position), Vec::new())];
        while let Some(template) = pending.pop() {
            let known = |sorts: &[Sort]| sorts.iter().copied().map(Template::Known).collect();
            match template {
                Template::Parameter(_) => {}
                Template::Known(Sort::Bool | Sort::Int | Sort::Real | Sort::BitVec(_)) => {}
                Template::Known(sort @ Sort::Array(_)) => {
                    pending.push(Template::Apply(Head::Array, known(&self.signature.parts(sort))));
                }
                Template::Known(Sort::Declared(id)) => {
                    let arguments: Vec<Template> = known(&self.signature.declared(id).arguments);
                    pending.extend(arguments);
                }
                Template::Known(Sort::Datatype(id)) => {
                    let datatype = self.signature.datatype(id);
                    let head = Head::Datatype(datatype.declaration);
                    pending.push(Template::Apply(head, known(&datatype.arguments)));
                }
                Template::Apply(head, arguments) => {
                    pending.extend(arguments);
                    match head {
                        Head::Datatype(position) if found.insert(position) => {
                            let constructors = &self.sorts.declarations[position].constructors;
                            let fields = constructors.iter().flat_map(|it| &it.fields);
                            pending.extend(fields.map(|field| field.sort.clone()));
                        }
                        Head::Defined(body) => pending.push((*body).clone()),
                        Head::Array
                        | Head::String
                        | Head::Datatype(_)
                        | Head::Declared(_)
                        | Head::Foreign(_) => {}
                    }
                }
            }
        }
        found
    }
}
