//! Whether a definition that is written again says the same, as in a signature or in `type t = u = A | B`.

use super::{Constructor, Declarations, Fault, Field, Template, TypeId, Variables};
use crate::syntax::ast::{self, Parameter, TypeDefinition};

/// Abbreviations may be cyclic, or double at each step.
const MOST_STEPS: usize = 100_000;

impl<'a> Declarations<'a> {
    /// Whether the type has just the constructors or fields that the definition lists, if it lists any.
    pub(super) fn has_members(&mut self, owner: TypeId, definition: &TypeDefinition<'a>) -> bool {
        let (constructors, fields) = (self.types[owner].constructors, self.types[owner].fields);
        let parameters = definition.head.parameters;
        definition.fields.is_none_or(|written| self.are_fields(fields, written, parameters))
            && definition.constructors.is_none_or(|written| {
                constructors.len() == written.len()
                    && constructors.iter().zip(written).all(|(own, written)| {
                        own.name == written.name.text && self.has_arguments(own, written, parameters)
                    })
            })
    }

    pub(super) fn has_arguments(
        &mut self,
        own: &Constructor<'a>,
        written: &ast::Constructor<'a>,
        parameters: &[Parameter<'a>],
    ) -> bool {
        let mut variables = Variables::closed(parameters);
        match (own.arguments, written.inline_record) {
            (&[Template::Named(record, _)], Some(fields)) if self.types[record].is_inline => {
                self.are_fields(self.types[record].fields, fields, parameters)
            }
            (_, Some(_)) => false,
            (own, None) => {
                own.len() == written.arguments.len()
                    && own.iter().zip(written.arguments).all(|(&own, ty)| self.is_written_as(own, ty, &mut variables))
            }
        }
    }

    fn are_fields(&mut self, own: &[Field<'a>], written: &[ast::Field<'a>], parameters: &[Parameter<'a>]) -> bool {
        let mut variables = Variables::closed(parameters);
        own.len() == written.len()
            && own.iter().zip(written).all(|(own, written)| {
                (own.name, own.mutable) == (written.name.text, written.mutable)
                    && self.is_written_as(own.ty, &written.ty, &mut variables)
            })
    }

    pub(super) fn is_written_as(
        &mut self,
        own: Template<'a>,
        written: &ast::Type<'a>,
        variables: &mut Variables<'a>,
    ) -> bool {
        use Template::{Broken, Function, Intersection, Named, Record, Tuple, Union, Variable, Variant};
        let mut todo = vec![(own, self.resolve(written, variables))];
        for _ in 0..MOST_STEPS {
            let Some((a, b)) = todo.pop() else { return true };
            // Expanding the newer abbreviation first lets the two meet at a common one.
            let (a, b) = if self.abbreviation(a) < self.abbreviation(b) { (b, a) } else { (a, b) };
            match (a, b) {
                (Broken, _) | (_, Broken) => {}
                (Variable(a), Variable(b)) if a == b => {}
                (Named(a, []), Named(b, [])) if a == b => {}
                (Named(id, arguments), _) if self.abbreviation(a).is_some() => {
                    todo.extend(self.types[id].abbreviates.map(|body| (self.substituted(body, arguments), b)))
                }
                (Named(a, these), Named(b, those)) if a == b => todo.extend(pairs(these, those)),
                (Function(these), Function(those))
                | (Tuple(these), Tuple(those))
                | (Union(these), Union(those))
                | (Intersection(these), Intersection(those))
                    if these.len() == those.len() =>
                {
                    todo.extend(pairs(these, those))
                }
                (Record(a, these), Record(b, those)) | (Variant(a, these), Variant(b, those)) => {
                    let [(a, these), (b, those)] = [sorted(a, these), sorted(b, those)];
                    if a != b {
                        return false;
                    }
                    todo.extend(pairs(&these, &those));
                }
                (Template::As(..) | Union(_) | Intersection(_), _)
                | (_, Template::As(..) | Union(_) | Intersection(_)) => break,
                _ => return false,
            }
        }
        let message = "this type is recursive or too large to be compared with its other definition";
        self.faults.push(Fault::refusal(written.span, message.to_owned()));
        true
    }

    fn abbreviation(&self, template: Template) -> Option<TypeId> {
        if let Template::Named(id, _) = template { self.types[id].abbreviates.map(|_| id) } else { None }
    }

    fn substituted(&self, template: Template<'a>, values: &[Template<'a>]) -> Template<'a> {
        let inner = |&part| crate::with_stack(|| self.substituted(part, values));
        let parts = self.arena.alloc_slice_copy(&template.parts().iter().map(inner).collect::<Vec<_>>());
        match template {
            Template::Variable(position) => values[position],
            Template::Named(id, _) => Template::Named(id, parts),
            Template::Function(_) => Template::Function(parts),
            Template::Tuple(_) => Template::Tuple(parts),
            Template::Record(labels, _) => Template::Record(labels, parts),
            Template::Variant(labels, _) => Template::Variant(labels, parts),
            Template::Union(_) => Template::Union(parts),
            Template::Intersection(_) => Template::Intersection(parts),
            Template::As(..) | Template::CatchAll(..) | Template::Where(_) | Template::Broken => template,
        }
    }
}

fn pairs<'a>(these: &[Template<'a>], those: &[Template<'a>]) -> impl Iterator<Item = (Template<'a>, Template<'a>)> {
    these.iter().copied().zip(those.iter().copied())
}

fn sorted<'a>(labels: &[&'a str], parts: &[Template<'a>]) -> (Vec<&'a str>, Vec<Template<'a>>) {
    let mut all: Vec<_> = labels.iter().copied().zip(parts.iter().copied()).collect();
    all.sort_by_key(|&(label, _)| label);
    all.into_iter().unzip()
}
