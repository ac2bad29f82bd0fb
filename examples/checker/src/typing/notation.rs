//! Types as Kotlin writes them.

use subsolve::{Layout, Notation, TypeRef, View, Wildcard};

use super::Declarations;

const ARROW: u8 = 0;
const UNION: u8 = 1;
const INTERSECTION: u8 = 2;
const NULLABLE: u8 = 3;

impl Notation for &Declarations<'_> {
    fn layout<'a>(&self, ty: TypeRef<'a>) -> Layout<'a> {
        let (names, out) = (ty.signature(), Layout::atom());
        match ty.view() {
            View::Apply(head, mut args) if self.functions.contains(&head) => {
                let result = args.remove(args.len() - 1);
                Layout::new(ARROW).text("(").list(args, ", ", ARROW).text(") -> ").part(result, ARROW)
            }
            View::Apply(head, args) if args.is_empty() => out.text(names.name(head)),
            View::Apply(head, args) => out.text(names.name(head)).text("<").list(args, ", ", ARROW).text(">"),
            View::Union(members) => match members[..] {
                [ty, null] | [null, ty] if null.is(self.null) => out.part(ty, NULLABLE).text("?"),
                _ => Layout::new(UNION).list(members, " | ", INTERSECTION),
            },
            View::Intersection(members) => Layout::new(INTERSECTION).list(members, " & ", NULLABLE),
            View::Record(members) => {
                let member = |out: Layout<'a>, (name, ty)| out.text(" val ").text(name).text(": ").part(ty, ARROW);
                members.into_iter().fold(out.text("{"), member).text(" }")
            }
            View::Wildcard(Wildcard::Extends(bound)) => out.text("out ").part(bound, ARROW),
            View::Wildcard(Wildcard::Super(bound)) => out.text("in ").part(bound, ARROW),
            _ => out.text("*"),
        }
    }

    fn name(&mut self, _: TypeRef, number: usize) -> String {
        format!("_{}", number + 1)
    }
}
