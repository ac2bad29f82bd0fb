//! Why a system has no solution: a minimal core, and its story.

mod clash;
mod cores;
mod phrase;
mod story;

use rustc_hash::FxHashSet;

pub(crate) use self::cores::Cores;
use self::phrase::{Phrase, Word};
use self::story::Story;
use crate::budget::Meter;
use crate::decompose::Misfit;
use crate::handle::{Id, Stamps, Type};
use crate::head::{Head, Variance};
use crate::instance;
use crate::print::{Notation, Owner, Printer, SubNotation, TypeRef};
use crate::shrink::Core;
use crate::signature::Signature;
use crate::terms::Terms;

/// Types in messages are cut short after this many bytes.
const LONGEST_TYPE: usize = 160;

/// A few constraints that have no solution together.
#[derive(Clone, Debug)]
pub struct Conflict<O> {
    /// One for each step of the story.
    origins: Vec<O>,
    sides: Vec<(Type, Type)>,
    minimal: bool,
    story: Story,
    bounds: [Vec<Type>; 2],
    signature: Signature,
    /// The arena of the story's types, and for the first of them the solver's own.
    terms: Terms,
    outer: Vec<Type>,
}

/// What is wrong in a [`Conflict`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConflictKind {
    /// A type flows to a place where it must be below another, and is not.
    Clash,
    /// Every lower bound of some place is below every upper bound, yet no type lies between them all.
    NothingBetween,
    /// Inequalities, some up and some down, tie together types that nothing relates.
    Unrelated,
    /// A type would have to contain itself, and types are finite.
    Infinite,
    /// Each variable has types that fit it, but no choice suits them all.
    NoChoice,
    /// A rigid variable would be part of a type outside its scope.
    Escape,
}

/// Where in two types a [clash](ConflictKind::Clash) lies.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mismatch<'a> {
    /// The whole type that was found.
    pub found: TypeRef<'a>,
    /// The whole type that it must be below.
    pub wanted: TypeRef<'a>,
    /// The way from those two inwards.
    pub path: Vec<Segment<'a>>,
    /// The type at its end that is not below `high`. Past a contravariant segment it is a part of `wanted`.
    pub low: TypeRef<'a>,
    /// The type at its end that is not above `low`.
    pub high: TypeRef<'a>,
    /// The field or tag that is to blame, if one is.
    pub label: Option<&'a str>,
    /// One that is there, and is spelt much like the one that is missing.
    pub suggestion: Option<&'a str>,
}

/// One step from a type to a part of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Segment<'a> {
    /// The constructor as which the two types are compared.
    pub head: Head,
    /// Which of its arguments it is.
    pub position: Position<'a>,
    /// How the constructor treats that argument.
    pub variance: Variance,
}

/// An argument of a constructor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position<'a> {
    /// A declared label. Those of a function are `arg` and `ret`.
    Label(&'a str),
    /// A field or a tag.
    Field(&'a str),
    /// An item of a tuple, counted from zero.
    Item(usize),
}

/// A piece of a sentence about a conflict. See [`Conflict::sentences`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fragment<'a> {
    /// Plain words.
    Text(&'a str),
    /// A type, which is still to be printed.
    Type(TypeRef<'a>),
}

/// A conflict in words.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation<'a, O> {
    /// The whole story in one sentence.
    pub message: String,
    /// One step for each origin of the core, in the order of the story.
    pub steps: Vec<Step<'a, O>>,
}

/// The part that one constraint plays in a conflict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step<'a, O> {
    /// The origin that the constraint was given.
    pub origin: &'a O,
    /// Its lower side.
    pub low: Type,
    /// Its upper side.
    pub high: Type,
    /// What happens there.
    pub message: String,
}

impl<O> Conflict<O> {
    /// There is one of the `origins` for each group.
    pub(crate) fn new(
        Cores { system, groups }: &Cores,
        core: &Core,
        (origins, stamps): (&[O], &Stamps),
        meter: &Meter,
    ) -> Conflict<O>
    where
        O: Clone,
    {
        let part = system.part(core.constraints.iter().copied());
        let (mut story, terms) = story::tell(&part.system, meter);
        let constraint = |step: &(u32, Phrase)| core.constraints[step.0 as usize] as usize;
        let mut told = FxHashSet::default();
        story.steps.retain(|step| told.insert(groups.of(constraint(step))));
        let outer: Vec<Type> = part.outer.iter().map(|&ty| stamps.handle(ty)).collect();
        let own = |&ty: &Id| ty.slot().map_or(Some(stamps.handle(ty)), |slot| outer.get(slot).copied());
        let generals = instance::generals(&part.system);
        let sides = story.steps.iter().map(|step| part.system.pairs[step.0 as usize]);
        let side = |ty: Id| stamps.handle(generals.get(&ty).unwrap_or(&ty).through(&part.outer));
        Conflict {
            origins: story.steps.iter().map(|step| origins[groups.of(constraint(step))].clone()).collect(),
            sides: sides.map(|(low, high)| (side(low), side(high))).collect(),
            minimal: core.minimal,
            bounds: story.bounds.each_ref().map(|side| side.iter().filter_map(own).collect()),
            signature: system.signature.clone(),
            outer,
            story,
            terms,
        }
    }

    /// The origins of the core, in the order in which the offending type flows. The first is the one place to blame.
    pub fn origins(&self) -> &[O] {
        &self.origins
    }

    /// Whether the core has a solution without any one of its origins. False only if shrinking it met a limit.
    pub fn is_minimal(&self) -> bool {
        self.minimal
    }

    /// What is wrong.
    pub fn kind(&self) -> ConflictKind {
        self.story.kind
    }

    /// The types that were found: the one that flows in a clash, or those below the place that nothing fits.
    pub fn lower_bounds(&self) -> &[Type] {
        &self.bounds[0]
    }

    /// The types that were wanted, likewise.
    pub fn upper_bounds(&self) -> &[Type] {
        &self.bounds[1]
    }

    /// For a clash, the two whole types and the path to where they differ.
    pub fn mismatch(&self) -> Option<Mismatch<'_>> {
        let place = self.story.place.as_ref()?;
        let segment = |&(head, label): &(Head, crate::head::Label)| Segment {
            head,
            variance: label.variance(),
            position: match label {
                _ if label.is_position() => Position::Item(label.index()),
                _ if label.is_field() => Position::Field(self.terms.field_name(label)),
                _ => Position::Label(self.signature.label_name(label)),
            },
        };
        let [found, wanted, low, high] =
            [place.whole.0, place.whole.1, place.parts.0, place.parts.1].map(|ty| self.type_ref(ty));
        let [label, suggestion] =
            [place.misfit.and_then(Misfit::label), place.suggestion].map(|label| Some(self.terms.field_name(label?)));
        Some(Mismatch { found, wanted, path: place.path.iter().map(segment).collect(), low, high, label, suggestion })
    }

    fn type_ref(&self, id: Id) -> TypeRef<'_> {
        TypeRef { owner: Owner::Copies(&self.outer), ..TypeRef::new(&self.signature, &self.terms, id) }
    }

    /// What [`explain`](Conflict::explain) says, with its types as data: the whole story, and then one step for each origin.
    pub fn sentences(&self) -> impl Iterator<Item = Vec<Fragment<'_>>> {
        let phrases = [&self.story.message].into_iter().chain(self.story.steps.iter().map(|step| &step.1));
        phrases.map(|phrase| {
            let fragments = phrase.0.iter().map(|word| match word {
                Word::Text(text) => Fragment::Text(text),
                Word::Type(ty) => Fragment::Type(self.type_ref(*ty)),
            });
            fragments.collect()
        })
    }

    /// Words the conflict. `name` may give the text of any of the solver's types, and should for its variables.
    pub fn explain(&self, name: impl Fn(Type) -> Option<String>) -> Explanation<'_, O> {
        self.explain_in(SubNotation::default(), name)
    }

    /// Like [`explain`](Conflict::explain), with types in the caller's own notation.
    pub fn explain_in(&self, notation: impl Notation, name: impl Fn(Type) -> Option<String>) -> Explanation<'_, O> {
        let mut printer = Printer::new(notation).at_most(LONGEST_TYPE);
        let phrases = self.story.steps.iter().map(|step| &step.1).chain([&self.story.message]);
        let worded = phrases
            .flat_map(|phrase| &phrase.0)
            .filter_map(|word| if let Word::Type(ty) = word { Some(*ty) } else { None });
        let inner = self.terms.all().flat_map(|ty| self.terms.args(ty).iter().map(|arg| arg.ty));
        for ty in worded.chain(inner).collect::<FxHashSet<Id>>().into_iter().map(|ty| self.type_ref(ty)) {
            ty.handle().and_then(&name).into_iter().for_each(|name| printer.name(ty, name));
        }
        let mut say = |fragment| match fragment {
            Fragment::Text(text) => text.to_owned(),
            Fragment::Type(ty) => format!("`{}`", printer.print(ty)),
        };
        let mut said = self.sentences().map(|sentence| sentence.into_iter().map(&mut say).collect::<String>());
        let (message, steps) = (said.next().unwrap_or_default(), self.origins.iter().zip(&self.sides).zip(said));
        let steps = steps.map(|((origin, &(low, high)), message)| Step { origin, low, high, message }).collect();
        Explanation { message, steps }
    }
}

impl<O> std::fmt::Display for Conflict<O> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.explain(|_| None).message)
    }
}
