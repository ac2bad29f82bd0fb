//! Reads declarations into their tables.

use rustc_hash::{FxHashMap, FxHashSet};
use subsolve_source::Span;

use super::hierarchy::{Draft, ELEMENT_PARAMETER};
use super::notation::{Fault, Names, Notation};
use super::{Declarations, Direction, Effect, Function, Hierarchy, Kinds, Origin, Param, Role, Side, Type, Typing};
use crate::project::{Callee, FileId, Place, PredId, Program};
use crate::syntax::{Atom, Functor, Term, TermId, Terms, atoms};

/// A program that declares one of these again means the built-in type.
const FIXED_NAMES: [&str; 10] =
    ["term", "int", "integer", "float", "number", "atom", "string", "atomic", "compound", "list"];

impl Declarations {
    pub fn new(program: &Program, shipped: FileId) -> Declarations {
        let mut reader = Reader {
            program,
            shipped,
            draft: Draft::default(),
            table: Declarations {
                hierarchy: Hierarchy::new(&Draft::default()).expect("the kinds have no order to clash"),
                names: Names::new(&program.atoms),
                faults: Vec::new(),
                functions: FxHashMap::default(),
                functors: FxHashMap::default(),
                own: FxHashMap::default(),
                external: FxHashMap::default(),
                untyped: FxHashSet::default(),
                shipped: FxHashMap::default(),
                evaluable: Type::Unknown,
                integral: Type::Unknown,
            },
        };
        reader.directives(true);
        let named = |name| reader.table.names.get(Functor::new(program.atoms.get(name)?, 0)).cloned();
        [reader.table.evaluable, reader.table.integral] =
            ["evaluable", "integral"].map(|name| named(name).expect("the shipped file declares it"));
        let function = Function { operands: Type::Unknown, result: Some(Kinds::NUMBER.into()) };
        reader.table.functions.extend(program.functions.iter().map(|&functor| (functor, function.clone())));
        reader.directives(false);
        (0..program.files.len()).for_each(|file| reader.documentation(file));
        reader.table
    }
}

struct Reader<'a> {
    program: &'a Program,
    shipped: FileId,
    draft: Draft,
    table: Declarations,
}

type Step<'a> = fn(&mut Reader<'a>, FileId, TermId) -> Result<(), Fault>;

impl<'a> Reader<'a> {
    /// Declarations hold wherever they stand, so each kind is read in its turn.
    fn directives(&mut self, shipped: bool) {
        self.each(shipped, "type", Self::introduce);
        // A union in an abbreviation is a join, which must know the new types, though they have no order yet.
        self.build_order();
        self.each(shipped, "type", Self::abbreviate);
        self.each(shipped, "order", Self::order);
        self.each(shipped, "typeof", Self::note_constructor);
        self.build_order();
        let steps: [(&str, Step<'a>); 3] =
            [("typeof", Self::typing), ("untyped", Self::untyped), ("evaluable", Self::function)];
        steps.into_iter().for_each(|(word, step)| self.each(shipped, word, step));
    }

    fn each(&mut self, shipped: bool, word: &str, step: Step<'a>) {
        let program = self.program;
        for &(file, goal) in &program.declarations {
            let terms = &program.files[file].terms;
            let Some((name, args)) = terms.callable(goal) else { continue };
            if (file == self.shipped) == shipped && &program.atoms[name] == word {
                for item in if let &[items] = args { terms.members(items) } else { vec![goal] } {
                    if let Err((span, message)) = step(self, file, item) {
                        self.table.faults.push((Place { file, span }, message));
                    }
                }
            }
        }
    }

    fn terms(&self, file: FileId) -> &'a Terms {
        &self.program.files[file].terms
    }

    fn notation(&self, file: FileId) -> Notation<'_> {
        self.table.notation(self.program, self.terms(file), self.program.files[file].source.text(), false)
    }

    fn operands(&self, file: FileId, term: TermId, name: &str) -> Option<(TermId, TermId)> {
        self.terms(file).infix(term, self.program.atoms.get(name)?)
    }

    /// Reads `name(A, ...)`.
    fn type_head(&self, file: FileId, term: TermId) -> Result<(Functor, Vec<u32>), Fault> {
        let terms = self.terms(file);
        let head = terms.callable(term).and_then(|(name, args)| {
            let params: Vec<u32> = args.iter().map(|&arg| terms.var(arg)).collect::<Option<_>>()?;
            let distinct = params.iter().collect::<FxHashSet<_>>().len() == params.len();
            distinct.then_some((Functor::new(name, args.len()), params))
        });
        head.ok_or((terms.span(term), "expected a type's name, with distinct variables as its arguments".into()))
    }

    fn introduce(&mut self, file: FileId, term: TermId) -> Result<(), Fault> {
        // `=` abbreviates, and the others belong to other type checkers.
        if ["=", "--->", "==", "::="].iter().any(|operator| self.operands(file, term, operator).is_some()) {
            return Ok(());
        }
        let (functor, _) = self.type_head(file, term)?;
        match self.table.names.get(functor) {
            Some(Type::Named(..)) => {}
            Some(_) if FIXED_NAMES.contains(&&self.program.atoms[functor.name]) => {}
            _ => {
                let id = self.draft.types.len();
                let first = self.draft.next_parameter();
                self.draft.types.push((self.program.atoms.quoted(functor.name), first..first + functor.arity as usize));
                self.draft.kinds.push(Kinds::NONE);
                self.table.names.introduce(functor, id);
            }
        }
        Ok(())
    }

    fn abbreviate(&mut self, file: FileId, term: TermId) -> Result<(), Fault> {
        let Some((head, body)) = self.operands(file, term, "=") else { return Ok(()) };
        let (functor, variables) = self.type_head(file, head)?;
        let mut notation = Notation { variables, ..self.notation(file) };
        let (ty, parts) = (notation.read(body)?, notation.parts);
        if notation.variables.len() > functor.arity as usize {
            return Err((self.terms(file).span(body), "this type has a variable that its name lacks".into()));
        }
        self.table.names.define(functor, ty, parts);
        Ok(())
    }

    fn order(&mut self, file: FileId, term: TermId) -> Result<(), Fault> {
        let span = self.terms(file).span(term);
        let (low, high) = self.operands(file, term, "<").ok_or((span, "expected `Subtype < Supertype`".into()))?;
        let (high_name, _) = self.type_head(file, high)?;
        self.type_head(file, low)?;
        let mut notation = self.notation(file);
        let (low, high) = (notation.read(low)?, notation.read(high)?);
        if let (Type::Set(_), Type::Set(_)) = (&low, &high) {
            // The built-in order is fixed, so the name comes to mean both, as `float` does after `int < float`.
            let both = self.table.hierarchy.join(&low, &high);
            if !both.has_params() {
                self.table.names.define(high_name, both, 1);
            }
            return Ok(());
        }
        let [below, above] = [&low, &high].map(|ty| self.labelled(ty));
        for (param, label) in &below {
            let partner = above.iter().find(|(other, _)| other == param);
            self.draft.matched.extend(partner.map(|&(_, other)| (*label, other)));
        }
        self.draft.order.push((low, high));
        Ok(())
    }

    fn labelled(&self, ty: &Type) -> Vec<(Type, usize)> {
        match ty {
            Type::Named(id, args) => args.iter().cloned().zip(self.draft.types[*id].1.clone()).collect(),
            Type::Set(set) if set.element != Type::Unknown => vec![(set.element.clone(), ELEMENT_PARAMETER)],
            _ => Vec::new(),
        }
    }

    fn build_order(&mut self) {
        if self.draft.types.is_empty() {
            return;
        }
        let built = Hierarchy::new(&self.draft).or_else(|error| {
            let own = self.program.declarations.iter().filter(|(file, _)| *file != self.shipped);
            let is_order =
                |&&(file, goal): &&(FileId, TermId)| self.program.files[file].text(goal).starts_with("order");
            if let Some(&(file, goal)) = own.clone().rfind(is_order).or(own.clone().next()) {
                let place = Place { file, span: self.terms(file).span(goal) };
                self.table.faults.push((place, format!("the declared order cannot be used: {error}")));
            }
            self.draft.order.clear();
            self.draft.matched.clear();
            Hierarchy::new(&self.draft)
        });
        self.table.hierarchy = built.expect("types that no declaration orders cannot clash");
    }

    /// The functor that `typeof Term is Type` declares, with its kind and its arguments' types.
    fn constructor(&self, file: FileId, term: TermId) -> Option<(Functor, Kinds, &'a [TermId])> {
        let terms = self.terms(file);
        Some(match terms.get(term) {
            Term::Atom(name) => (Functor::new(name, 0), Kinds::ATOM, &[]),
            Term::Compound(name, args) => (Functor::new(name, args.len()), Kinds::COMPOUND, args),
            Term::List([], None) => (Declarations::NIL, Kinds::LIST, &[]),
            Term::List([_], Some(_)) => (Declarations::CONS, Kinds::LIST, terms.children(term)),
            _ => return None,
        })
    }

    fn note_constructor(&mut self, file: FileId, term: TermId) -> Result<(), Fault> {
        if let Some((head, result)) = self.operands(file, term, "is")
            && let Some(((_, kind, _), (name, args))) =
                self.constructor(file, head).zip(self.terms(file).callable(result))
            && let Some(&Type::Named(id, _)) = self.table.names.get(Functor::new(name, args.len()))
        {
            self.draft.kinds[id] = self.draft.kinds[id] | kind;
        }
        Ok(())
    }

    fn typing(&mut self, file: FileId, term: TermId) -> Result<(), Fault> {
        let (terms, program) = (self.terms(file), self.program);
        let (head, result) = self.operands(file, term, "is").map_or((term, None), |(head, ty)| (head, Some(ty)));
        let word = result.map_or(Some("pred"), |result| Some(&program.atoms[terms.atom(result)?]));
        let (qualifier, heads) = terms.unqualified(head);
        match (word, result) {
            (Some("enforced"), _) if file == self.shipped => {
                let qualifier = qualifier.and_then(|module| terms.atom(module));
                terms
                    .members(heads)
                    .into_iter()
                    .try_for_each(|head| self.predicate(file, qualifier, head, &Effect::Enforces))
            }
            (Some("pred" | "exit" | "test"), _) | (_, None) => {
                let effect = match word {
                    Some("exit") => Effect::Exits,
                    Some("test") => Effect::Tests,
                    _ => Effect::Returns,
                };
                let qualifier = qualifier.and_then(|module| terms.atom(module));
                terms.members(heads).into_iter().try_for_each(|head| self.predicate(file, qualifier, head, &effect))
            }
            (_, Some(result)) => self.functor(file, head, result),
        }
    }

    fn predicate(&mut self, file: FileId, qualifier: Option<Atom>, head: TermId, effect: &Effect) -> Result<(), Fault> {
        let (terms, span) = (self.terms(file), self.terms(file).span(head));
        let (name, args) =
            terms.callable(head).ok_or((span, "expected a predicate with its arguments' types".into()))?;
        let mut notation = self.notation(file);
        let params = args.iter().map(|&arg| param(&mut notation, arg)).collect::<Result<_, _>>()?;
        let origin = if file == self.shipped { Origin::Shipped } else { Origin::Declared }(Place { file, span });
        let typing = Typing { params, effect: effect.clone(), variables: notation.variables.len(), origin };
        let (functor, module) = (Functor::new(name, args.len()), self.program.module_of[file]);
        if file == self.shipped {
            self.table.shipped.entry(functor).or_default().push((qualifier.unwrap_or(atoms::SYSTEM), typing));
        } else if let Callee::Defined(id) = self.program.resolve(module, qualifier, functor) {
            self.table.own.entry(id).or_default().push(typing);
        } else {
            self.table.external.entry((module, functor)).or_default().push(typing);
        }
        Ok(())
    }

    fn functor(&mut self, file: FileId, head: TermId, result: TermId) -> Result<(), Fault> {
        let span = self.terms(file).span(head);
        let wanted = "expected an atom, a compound, `[]` or `[Head|Tail]`";
        let (functor, _, args) = self.constructor(file, head).ok_or((span, wanted.into()))?;
        let mut notation = self.notation(file);
        let params = args.iter().map(|&arg| notation.read(arg).map(Param::of)).collect::<Result<Vec<_>, _>>()?;
        let (result, mut variables) = (notation.read(result)?, notation.variables.len());
        // A `_` in the result fits any type, so it is a variable and not the top.
        let result = result.map(|part| match part {
            Type::Unknown => {
                variables += 1;
                Type::Param(variables as u32 - 1)
            }
            _ => part.clone(),
        });
        let is_built_in = functor.name == atoms::SQUARE && result == Type::list(Type::Param(0));
        if !is_built_in && result != Type::Unknown {
            let origin = Origin::Declared(Place { file, span });
            let effect = Effect::Builds(result);
            self.table.functors.entry(functor).or_default().push(Typing { params, effect, variables, origin });
        }
        Ok(())
    }

    fn untyped(&mut self, file: FileId, term: TermId) -> Result<(), Fault> {
        let terms = self.terms(file);
        let functor = terms.indicator(term).ok_or((terms.span(term), "expected `Name/Arity`".into()))?;
        self.table.untyped.insert((self.program.module_of[file], functor));
        Ok(())
    }

    /// Reads `evaluable(Functions, Operands, Result)`.
    fn function(&mut self, file: FileId, goal: TermId) -> Result<(), Fault> {
        let terms = self.terms(file);
        let &[functions, operands, result] = terms.children(goal) else { return Ok(()) };
        let mut notation = self.notation(file);
        let (operands, result) = (notation.read(operands)?, notation.read(result)?);
        let function = Function { operands, result: Some(result).filter(|result| !result.says_nothing()) };
        for name in terms.members(functions) {
            let functor = terms.indicator(name).ok_or((terms.span(name), "expected `Name/Arity`".into()))?;
            self.table.functions.insert(functor, function.clone());
        }
        Ok(())
    }

    /// Several mode lines of a predicate are merged into one declaration that allows them all.
    fn documentation(&mut self, file: FileId) {
        let (program, doc) = (self.program, &self.program.files[file].documentation);
        for mode in doc.modes(&program.atoms) {
            let functor = Functor::new(mode.name, mode.args.len() + if mode.is_grammar { 2 } else { 0 });
            let Some(id) = program.defined(program.module_of[file], functor) else { continue };
            let read = |ty| self.table.notation(program, &doc.terms, &doc.text, true).read(ty).ok();
            let documented = |arg: &super::pldoc::Argument| Param {
                mode: arg.mode,
                ..Param::of(arg.ty.and_then(read).unwrap_or(Type::Unknown))
            };
            let mut params: Vec<Param> = mode.args.iter().map(documented).collect();
            params.resize(functor.arity as usize, Param::of(Type::Unknown));
            self.document(id, params, file, mode.span);
        }
    }

    fn document(&mut self, id: PredId, params: Vec<Param>, file: FileId, span: Span) {
        let typings = self.table.own.entry(id).or_default();
        match &mut typings[..] {
            [] => {
                let origin = Origin::Documented(Place { file, span });
                typings.push(Typing { params, effect: Effect::Returns, variables: 0, origin });
            }
            [Typing { params: earlier, origin: Origin::Documented(_), .. }] => {
                for (earlier, param) in earlier.iter_mut().zip(params) {
                    earlier.ty = self.table.hierarchy.join(&earlier.ty, &param.ty);
                    earlier.mode = if earlier.mode == param.mode { param.mode } else { Direction::Either };
                }
            }
            _ => {}
        }
    }
}

fn param(notation: &mut Notation, mut term: TermId) -> Result<Param, Fault> {
    let terms = notation.terms;
    let (mut mode, mut gives, mut side) = (Direction::Either, None, None);
    if let Term::Compound(name, &[inner]) = terms.get(term)
        && let word @ ("whole" | "part") = &notation.atoms[name]
        && notation.names.get(Functor::new(name, 1)).is_none()
        && !notation.is_quoted(term)
    {
        (side, term) = (Some(if word == "whole" { Side::Whole } else { Side::Part }), inner);
    }
    if let Some((accepted, given)) = notation.atoms.get("->").and_then(|arrow| terms.infix(term, arrow))
        && !notation.is_quoted(term)
    {
        (term, gives) = (accepted, Some(notation.read(given)?));
    }
    if let Term::Compound(sign @ (atoms::PLUS | atoms::MINUS), &[inner]) = terms.get(term)
        && !notation.is_quoted(term)
    {
        (mode, term) = (if sign == atoms::PLUS { Direction::In } else { Direction::Out }, inner);
    }
    let is_type = |name, args: &[TermId]| {
        notation.names.get(Functor::new(name, args.len())).is_some() || notation.is_quoted(term)
    };
    let word = terms.callable(term).filter(|&(name, args)| !is_type(name, args));
    let (role, ty) = match word.map(|(name, args)| (&notation.atoms[name], args)) {
        Some(("exactly", &[ty])) => (Role::Exact, notation.read(ty)?),
        Some(("changed", &[ty])) => (Role::Changed, notation.read(ty)?),
        Some(("key", &[ty, keys])) => (Role::Key(notation.read(keys)?), notation.read(ty)?),
        Some(("variable", [])) => (Role::Variable, Type::Unknown),
        Some(("expression", [])) => (Role::Evaluated, Type::Unknown),
        Some(("grammar", [])) => (Role::Grammar, Type::Unknown),
        Some(("template", [])) => {
            mode = Direction::In;
            let text = notation.atoms.get("text").and_then(|text| notation.names.get(Functor::new(text, 0)));
            (Role::Template, text.cloned().unwrap_or(Type::Unknown))
        }
        Some((word @ ("goal" | "test" | "pred"), extra)) => {
            let extra = extra.iter().map(|&ty| notation.read(ty)).collect::<Result<_, _>>()?;
            (Role::Closure { extra, succeeds: word == "goal" }, Type::Unknown)
        }
        _ => (Role::Value, notation.read(term)?),
    };
    Ok(Param { ty, role, mode, gives, side })
}
