//! What stands at a node of a type: its head, and the labels of its arguments.

/// A type constructor of a [`Signature`](crate::Signature), an alias or a rigid variable. One without arguments is a
/// type as it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Head(pub(crate) u32);

impl Head {
    /// The built-in `fn(-arg, +ret)`.
    pub const FUNCTION: Head = Head(0);
    /// The place of all records in the order.
    pub const RECORD: Head = Head(1);
    /// The place of all variants in the order.
    pub const VARIANT: Head = Head(2);
    /// The place of all tuples in the order.
    pub const TUPLE: Head = Head(3);

    // Only the heads below these numbers have a place in the order.
    pub(crate) const FIRST_LENGTH: u32 = 0x2000_0000;
    pub(crate) const FIRST_ALIAS: u32 = 0x3000_0000;
    pub(crate) const FIRST_RIGID: u32 = 0x4000_0000;
    pub(crate) const FIRST_OPERATOR: u32 = 0x7fff_ff00;

    pub(crate) const UNION: Head = Head(Head::FIRST_OPERATOR);
    pub(crate) const INTERSECTION: Head = Head(Head::FIRST_OPERATOR + 1);
    pub(crate) const EXACT_RECORD: Head = Head(Head::FIRST_OPERATOR + 2);
    /// The wildcards `+T`, `-T` and `_`.
    pub(crate) const EXTENDS: Head = Head(Head::FIRST_OPERATOR + 3);
    pub(crate) const SUPER: Head = Head(Head::FIRST_OPERATOR + 4);
    pub(crate) const ANY: Head = Head(Head::FIRST_OPERATOR + 5);
    /// A captured wildcard. Its one argument is the wildcard, at a position that tells it from other captures.
    pub(crate) const CAPTURE: Head = Head(Head::FIRST_OPERATOR + 6);
    /// In a view, the argument at a label that the subtype lacks. It constrains nothing.
    pub(crate) const HOLE: Head = Head(Head::FIRST_OPERATOR + 7);

    /// Constructors are numbered from zero in the order of their declaration, the four built-in ones first. Aliases
    /// and rigid variables have numbers far beyond those.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Whether this is `record`, `variant` or `tuple`, whose members each have labels of their own.
    #[inline]
    pub(crate) fn is_family(self) -> bool {
        matches!(self, Head::RECORD | Head::VARIANT | Head::TUPLE | Head::EXACT_RECORD)
    }

    /// Whether it has a place in the order.
    #[inline]
    pub(crate) fn is_declared(self) -> bool {
        self.0 < Head::FIRST_LENGTH
    }

    /// Whether it is an alias.
    #[inline]
    pub fn is_alias(self) -> bool {
        (Head::FIRST_ALIAS..Head::FIRST_RIGID).contains(&self.0)
    }

    #[inline]
    pub(crate) fn is_rigid(self) -> bool {
        (Head::FIRST_RIGID..Head::FIRST_OPERATOR).contains(&self.0)
    }

    #[inline]
    pub(crate) fn is_wildcard(self) -> bool {
        matches!(self, Head::EXTENDS | Head::SUPER | Head::ANY)
    }

    #[inline]
    pub(crate) fn has_members(self) -> bool {
        matches!(self, Head::UNION | Head::INTERSECTION)
    }

    /// The head's place in the order, if it is a constructor.
    #[inline]
    pub(crate) fn in_order(self) -> Option<Head> {
        if self.is_declared() { Some(self) } else { (self == Head::EXACT_RECORD).then_some(Head::RECORD) }
    }
}

/// How an argument is compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variance {
    /// In the same direction as the whole.
    Co,
    /// In the opposite direction.
    Contra,
    /// In both directions.
    Invariant,
}

impl Variance {
    /// The variance of a place that has variance `inner` within a place of this variance.
    #[must_use]
    pub fn times(self, inner: Variance) -> Variance {
        match (self, inner) {
            (Variance::Invariant, _) | (_, Variance::Invariant) => Variance::Invariant,
            _ if self == inner => Variance::Co,
            _ => Variance::Contra,
        }
    }

    /// `+`, `-` or `=`.
    pub fn sign(self) -> char {
        match self {
            Variance::Co => '+',
            Variance::Contra => '-',
            Variance::Invariant => '=',
        }
    }
}

/// A direction in the order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Way {
    Up,
    Down,
}

impl Way {
    #[inline]
    pub fn opposite(self) -> Way {
        match self {
            Way::Up => Way::Down,
            Way::Down => Way::Up,
        }
    }

    /// The lower and the upper of two, where `far` lies in this direction from `near`.
    #[inline]
    pub fn ordered<T>(self, near: T, far: T) -> (T, T) {
        if self == Way::Up { (near, far) } else { (far, near) }
    }
}

/// Names an argument: a declared label with its variance, a field or tag, or a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Label(pub u32);

impl Label {
    const FIELD: u32 = 3;
    const POSITION: u32 = 4;
    const MUTABLE: u32 = 8;
    const OPTIONAL: u32 = 16;
    const SHIFT: u32 = 5;

    pub const fn declared(index: usize, variance: Variance) -> Label {
        Label((index as u32) << Label::SHIFT | variance as u32)
    }

    pub fn position(index: usize) -> Label {
        Label((index as u32) << Label::SHIFT | Label::POSITION)
    }

    pub fn field(index: usize) -> Label {
        Label((index as u32) << Label::SHIFT | Label::FIELD)
    }

    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> Label::SHIFT) as usize
    }

    #[inline]
    pub fn is_field(self) -> bool {
        self.0 & 7 == Label::FIELD
    }

    #[inline]
    pub fn is_position(self) -> bool {
        self.0 & 7 == Label::POSITION
    }

    #[inline]
    pub fn is_optional(self) -> bool {
        self.0 & Label::OPTIONAL != 0
    }

    /// Whether each record below one with this field has it too, if only as an optional one.
    pub fn is_required(self) -> bool {
        !self.is_optional() || self.is_mutable()
    }

    #[inline]
    pub fn is_invariant(self) -> bool {
        self.variance() == Variance::Invariant
    }

    #[inline]
    pub fn is_mutable(self) -> bool {
        self.0 & Label::MUTABLE != 0
    }

    /// The same field, with just these marks.
    #[inline]
    pub fn marked(self, optional: bool, mutable: bool) -> Label {
        let marks = (u32::from(optional) * Label::OPTIONAL) | (u32::from(mutable) * Label::MUTABLE);
        Label(self.0 & !(Label::OPTIONAL | Label::MUTABLE) | marks)
    }

    /// A field as another arena numbers it, with the same marks. Any other label stays.
    #[inline]
    pub fn renamed(self, field: impl FnOnce(Label) -> Label) -> Label {
        if self.is_field() { field(self.plain()).marked(self.is_optional(), self.is_mutable()) } else { self }
    }

    #[inline]
    pub fn plain(self) -> Label {
        self.marked(false, false)
    }

    #[inline]
    pub fn variance(self) -> Variance {
        match self.0 & 15 {
            1 => Variance::Contra,
            2 | 8.. => Variance::Invariant,
            _ => Variance::Co,
        }
    }
}

/// A kind of type that may always be written, and that a variable's value holds only where the language has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Feature {
    /// `A | B`.
    Unions,
    /// `A & B`.
    Intersections,
    /// `+T`, `-T` and `_` as arguments.
    Wildcards,
}

/// A set of what types may hold beyond constructors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Features(u8);

impl Features {
    pub const NONE: Features = Features(0);
    pub const UNIONS: Features = Features(1);
    pub const INTERSECTIONS: Features = Features(2);
    pub const WILDCARDS: Features = Features(4);
    /// Exact records, and optional and mutable fields.
    pub const MARKED_RECORDS: Features = Features(8);
    pub const CAPTURES: Features = Features(16);
    pub const ALIASES: Features = Features(32);
    pub const RECURSIVE_ALIASES: Features = Features(64);
    pub const VARIABLES: Features = Features(128);

    /// What a node with this head and these labels is itself. An alias's body is not looked at.
    #[inline]
    pub fn of(head: Head, mut labels: impl Iterator<Item = Label>) -> Features {
        match head {
            Head::RECORD if labels.any(|label| label != label.plain()) => Features::MARKED_RECORDS,
            _ if head.is_declared() => Features::NONE,
            Head::UNION => Features::UNIONS,
            Head::INTERSECTION => Features::INTERSECTIONS,
            Head::EXACT_RECORD => Features::MARKED_RECORDS,
            Head::CAPTURE => Features::CAPTURES,
            _ if head.is_wildcard() => Features::WILDCARDS,
            _ if head.is_alias() => Features::ALIASES,
            _ => Features::NONE,
        }
    }

    #[inline]
    pub fn has_any(self, others: Features) -> bool {
        self.0 & others.0 != 0
    }

    #[inline]
    pub fn without(self, others: Features) -> Features {
        Features(self.0 & !others.0)
    }

    #[inline]
    pub fn only(self, others: Features) -> Features {
        Features(self.0 & others.0)
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

impl From<Feature> for Features {
    fn from(feature: Feature) -> Features {
        Features(1 << feature as u8)
    }
}

impl std::ops::BitOr for Features {
    type Output = Features;

    #[inline]
    fn bitor(self, other: Features) -> Features {
        Features(self.0 | other.0)
    }
}

impl std::ops::BitOrAssign for Features {
    #[inline]
    fn bitor_assign(&mut self, other: Features) {
        self.0 |= other.0;
    }
}
