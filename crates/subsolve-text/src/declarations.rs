//! `type`, `alias`, `types` and `include` statements, and the signature that they make.

use std::path::{Path, PathBuf};

use path_clean::PathClean;
use rustc_hash::FxHashSet;
use subsolve::{Feature, Head, Signature, SignatureBuilder, SignatureError, SignatureFault, Variance};
use subsolve_source::{Diagnostic, Severity, Source, Span};

use crate::MOST_ERRORS;
use crate::cursor::{Cursor, Parsed};
use crate::lookup::named_head;
use crate::statements::{Keyword, is_unclosed, keyword, split};
use crate::term::{Patterns, TermReader};
use crate::token::Token;

const DEEPEST_INCLUDE: usize = 64;
/// Enough for a large class library. Only the room that is used costs anything.
const USUAL_MENTIONS: usize = 1 << 15;
/// How many declarations an error about a cycle shows.
const SHOWN_IN_A_CYCLE: usize = 6;

/// Where a constructor is named in a `type` statement. `head` is `None` for `_`.
struct Mention {
    head: Option<Head>,
    file: u32,
    span: Span,
    /// The mentions of one group have the same number, and the next group of the chain has the next.
    group: u32,
    arguments: Arguments,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Arguments {
    None,
    Labels,
    Types,
}

/// What a file and its includes declare.
#[derive(Debug)]
pub(crate) struct Declared {
    pub signature: Signature,
    pub warnings: Vec<Diagnostic>,
    pub features: Vec<Feature>,
    pub recursive_alias: Option<Diagnostic>,
    recursive: Option<(bool, usize)>,
    included: FxHashSet<PathBuf>,
}

impl Declared {
    pub fn is_recursive(&self) -> bool {
        self.recursive.is_some_and(|(recursive, _)| recursive)
    }
}

/// Gives the included files that are not to be read from the disk.
pub(crate) type Open<'a> = &'a dyn Fn(&Path) -> Option<Source>;

pub(crate) struct Declarations<'a> {
    path: Option<&'a Path>,
    open: Open<'a>,
    builder: SignatureBuilder,
    files: Vec<Source>,
    mentions: Vec<Mention>,
    /// A subtype, and the mention of its supertype with arguments. Those are read last, when all names are known.
    supertypes: Vec<(Head, usize)>,
    /// Each alias with the place of its body, and each `type` statement. Those wait until all aliases are known.
    aliases: Vec<(Head, u32, Span)>,
    chains: Vec<(u32, Span)>,
    has_aliases: bool,
    /// The lists of names after `types widen`, and after `types favour`.
    rankings: Vec<(bool, u32, Span)>,
    features: Vec<Feature>,
    recursive_alias: Option<Diagnostic>,
    /// The files that are being read, and all that have been.
    including: Vec<PathBuf>,
    included: FxHashSet<PathBuf>,
    /// What the outermost file that says so says, and how deeply it is included.
    recursive: Option<(bool, usize)>,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Declarations<'a> {
    pub fn new(source: &Source, path: Option<&'a Path>) -> Declarations<'a> {
        Declarations {
            path,
            open: &|_| None,
            builder: Signature::builder(),
            files: vec![source.clone()],
            mentions: Vec::with_capacity(USUAL_MENTIONS),
            supertypes: Vec::new(),
            aliases: Vec::new(),
            chains: Vec::new(),
            has_aliases: false,
            rankings: Vec::new(),
            features: Vec::new(),
            recursive_alias: None,
            including: vec![path.map(|path| path.canonicalize().unwrap_or_else(|_| path.clean())).unwrap_or_default()],
            included: Default::default(),
            recursive: None,
            errors: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub fn opening(self, open: Open<'a>) -> Declarations<'a> {
        Declarations { open, ..self }
    }

    /// Reads these statements of the file.
    pub fn declare(self, statements: &[(Keyword, Span)]) -> Result<Declared, Vec<Diagnostic>> {
        self.declare_with(statements, Self::signature)
    }

    /// The same, given what the includes before the first `type` statement declare.
    pub fn declare_after(
        mut self,
        includes: &Declared,
        statements: &[(Keyword, Span)],
    ) -> Result<Declared, Vec<Diagnostic>> {
        (self.included, self.recursive) = (includes.included.clone(), includes.recursive);
        (self.features, self.recursive_alias) = (includes.features.clone(), includes.recursive_alias.clone());
        self.has_aliases = includes.signature.aliases().len() > 0;
        if statements.iter().all(|(keyword, _)| *keyword == Keyword::Include) {
            return self.declare_with(statements, |_| Ok(includes.signature.clone()));
        }
        self.builder = includes.signature.extend();
        self.declare(statements)
    }

    fn declare_with(
        mut self,
        statements: &[(Keyword, Span)],
        signature: impl FnOnce(&mut Self) -> Result<Signature, Vec<Diagnostic>>,
    ) -> Result<Declared, Vec<Diagnostic>> {
        let source = self.files[0].clone();
        statements
            .iter()
            .for_each(|&(keyword, statement)| self.read(keyword, Cursor::new(&source, statement), 0, self.path));
        let files = self.files.clone();
        for (file, rest) in std::mem::take(&mut self.chains) {
            let read = self.chain(&mut Cursor::new(&files[file as usize], rest), file);
            self.errors.extend(read.err().filter(|_| self.errors.len() < MOST_ERRORS).map(|error| *error));
        }
        if !self.errors.is_empty() {
            return Err(self.errors);
        }
        let signature = signature(&mut self)?;
        let mut aliases =
            self.mentions.iter().filter(|mention| mention.head.is_some_and(|head| signature.is_recursive_alias(head)));
        let refusal = |Mention { file, span, .. }: &Mention| {
            Diagnostic::new("a recursive alias needs `types recursive`").label(&files[*file as usize], *span, "")
        };
        let recursive_alias = self.recursive_alias.or_else(|| aliases.next().map(refusal));
        let Declarations { warnings, features, recursive, included, .. } = self;
        Ok(Declared { signature, warnings, features, recursive_alias, recursive, included })
    }

    /// Reads a statement of the file with this number.
    fn read(&mut self, keyword: Keyword, mut cursor: Cursor, file: u32, path: Option<&Path>) {
        cursor.advance();
        let read = match keyword {
            Keyword::Type => return self.chains.push((file, cursor.rest())),
            Keyword::Alias => self.alias(&mut cursor, file),
            Keyword::Types => self.kinds(&mut cursor, file),
            Keyword::Include => self.include(&mut cursor, path),
            Keyword::Problem => Ok(()),
        };
        self.errors.extend(read.err().filter(|_| self.errors.len() < MOST_ERRORS).map(|error| *error));
    }

    fn kinds(&mut self, cursor: &mut Cursor, file: u32) -> Parsed<()> {
        let features =
            [("unions", Feature::Unions), ("intersections", Feature::Intersections), ("wildcards", Feature::Wildcards)];
        if let Some((_, feature)) = features.into_iter().find(|(word, _)| cursor.take_word(word)) {
            self.features.extend((!self.features.contains(&feature)).then_some(feature));
            return cursor.expect(Token::End, "the end of the statement");
        }
        if let Some(word) = ["favour", "widen"].into_iter().find(|word| cursor.take_word(word)) {
            self.rankings.push((word == "widen", file, cursor.rest()));
            return Ok(());
        }
        let (span, recursive) = (cursor.span(), cursor.take_word("recursive"));
        if !recursive && !cursor.take_word("finite") {
            return Err(
                cursor.unexpected("`finite`, `recursive`, `unions`, `intersections`, `wildcards`, `favour` or `widen`")
            );
        }
        match self.recursive {
            Some((said, depth)) if depth == 1 && self.including.len() == 1 && said != recursive => {
                return Err(cursor.error(span, "types are declared both finite and recursive"));
            }
            Some((_, depth)) if depth < self.including.len() => {}
            _ => self.recursive = Some((recursive, self.including.len())),
        }
        cursor.expect(Token::End, "the end of the statement")
    }

    fn include(&mut self, cursor: &mut Cursor, from: Option<&Path>) -> Parsed<()> {
        let (path, span) = included_path(cursor, from)?;
        let unreadable =
            |why: &dyn std::fmt::Display| cursor.error(span, format!("cannot read {}: {why}", path.display()));
        let given = (self.open)(&path.clean());
        let identity = match path.canonicalize() {
            Err(_) if given.is_some() => path.clean(),
            found => found.map_err(|error| unreadable(&error))?,
        };
        if self.including.contains(&identity) {
            return Err(cursor.error(span, format!("{} includes itself", path.display())));
        }
        if self.including.len() > DEEPEST_INCLUDE {
            return Err(cursor.error(span, format!("includes are nested more than {DEEPEST_INCLUDE} deep")));
        }
        // A pipe or a device could block, or never end.
        if given.is_none() && (!identity.is_file() || path == Path::new("-")) {
            return Err(unreadable(&"it is not a plain file"));
        }
        if self.included.insert(identity.clone()) {
            let source =
                given.map_or_else(|| Source::read(&path), Ok).map_err(|error| error.label(cursor.source, span, ""))?;
            self.including.push(identity);
            let read = self.read_included(&source, &path);
            self.including.pop();
            return read;
        }
        Ok(())
    }

    fn read_included(&mut self, source: &Source, path: &Path) -> Parsed<()> {
        let file = self.files.len() as u32;
        self.files.push(source.clone());
        let (mut in_problem, mut loose, mut last_skipped) = (false, None, None);
        for statement in split(source.text()) {
            match keyword(source, statement) {
                None => (loose, last_skipped) = (loose.or((!in_problem).then_some(statement)), Some(statement)),
                Some(Keyword::Problem) => (in_problem, last_skipped) = (true, Some(statement)),
                Some(keyword) => self.read(keyword, Cursor::new(source, statement), file, Some(path)),
            }
        }
        // An included file's constraints are not read, but this one may have swallowed declarations.
        if let Some(Span { start, .. }) = last_skipped.filter(|last| is_unclosed(&source.text()[last.range()])) {
            let error = Diagnostic::new("a bracket of this statement is never closed");
            return Err(Box::new(error.label(source, Span { start, end: start }, "")));
        }
        if let Some(statement) = loose {
            // Declarations in another encoding would pass for constraints.
            let mut cursor = Cursor::new(source, statement);
            while cursor.token != Token::End {
                source.misencoded(cursor.span()).map_or(Ok(()), Err)?;
                cursor.advance();
            }
            let warning = Diagnostic::new("`include` takes only declarations, so this file's constraints are left out");
            let warning = warning.severity(Severity::Warning).label(source, statement, "");
            self.warnings
                .push(warning.note("copy them into each problem that needs them, or give them a `problem` line"));
        }
        Ok(())
    }

    fn chain(&mut self, cursor: &mut Cursor, file: u32) -> Parsed<()> {
        let first = self.mentions.len();
        let mut group = self.mentions[self.aliases.len()..].last().map_or(0, |mention| mention.group + 2);
        loop {
            self.mention(cursor, file, group)?;
            if cursor.take(Token::Below) {
                group += 1;
            } else if !cursor.take(Token::Comma) {
                cursor.expect(Token::End, "`<:`, `,` or the end of the statement")?;
                return self.order(cursor, first);
            }
        }
    }

    fn mention(&mut self, cursor: &mut Cursor, file: u32, group: u32) -> Parsed<()> {
        let (start, first) = (cursor.span().start, cursor.token);
        let name = (first.opens() <= 0 && first != Token::Wildcard && first != Token::Variable)
            .then(|| cursor.name("a type's name"))
            .transpose()?;
        let alias = name
            .as_ref()
            .filter(|_| self.has_aliases)
            .and_then(|(name, _)| self.builder.find(name))
            .filter(|head| head.is_alias());
        let has_labels = cursor.token == Token::OpenRound && {
            let mut inside = cursor.clone();
            inside.advance();
            variance(inside.token).is_some()
        };
        let goes_on = matches!(cursor.token, Token::OpenRound | Token::Arrow | Token::Bar | Token::Ampersand);
        let (head, arguments) = match name {
            None if cursor.take(Token::Wildcard) => (None, Arguments::None),
            Some((name, _)) if alias.is_none() && !goes_on => (Some(self.builder.constant(&name)), Arguments::None),
            Some((name, _)) if alias.is_none() && has_labels && cursor.take(Token::OpenRound) => (
                Some(
                    self.builder
                        .constructor(&name, labels(cursor)?.iter().map(|(label, variance)| (&**label, *variance))),
                ),
                Arguments::Labels,
            ),
            _ => {
                let head = match (skip_supertype(cursor)?, first) {
                    (true, _) => Some(Head::FUNCTION),
                    (_, Token::OpenRound) => Some(Head::TUPLE),
                    (_, Token::OpenSquare) => Some(Head::VARIANT),
                    _ => name.and_then(|(name, _)| self.builder.find(&name)),
                };
                (head.filter(|head| !head.is_alias()).or(Some(Head::RECORD)), Arguments::Types)
            }
        };
        self.mentions.push(Mention { head, file, span: cursor.since(start), group, arguments });
        Ok(())
    }

    /// Declares an alias. Its body is read when all names are known.
    fn alias(&mut self, cursor: &mut Cursor, file: u32) -> Parsed<()> {
        let ((name, span), mut parameters) = (cursor.name("the alias's name")?, Vec::new());
        if cursor.take(Token::OpenRound) {
            while parameters.is_empty() || (cursor.take(Token::Comma) && cursor.token != Token::CloseRound) {
                parameters.push(cursor.name("a parameter's name, with no variance and no apostrophe")?.0);
            }
            cursor.expect(Token::CloseRound, "`,` or `)`")?;
        }
        cursor.expect(Token::Equals, "`=`")?;
        if self.builder.find(&name).is_some() {
            return Err(cursor.error(span, format!("`{name}` is declared already")));
        }
        let head = self.builder.alias(&name, parameters.iter().map(|parameter| &**parameter));
        self.mentions.push(Mention { head: Some(head), file, span, group: u32::MAX - 2, arguments: Arguments::Labels });
        self.aliases.push((head, file, cursor.rest()));
        self.has_aliases = true;
        Ok(())
    }

    /// Puts each group of a statement, whose mentions start at `first`, below the next.
    fn order(&mut self, cursor: &Cursor, first: usize) -> Parsed<()> {
        let statement = &self.mentions[first..];
        let heads = |group: &[Mention]| group.iter().filter_map(|mention| mention.head).collect::<Vec<_>>();
        let mut below: &[Mention] = &[];
        let mut index = first;
        for group in statement.chunk_by(|a, b| a.group == b.group) {
            let below_others = below.iter().any(|low| low.head.is_none());
            for high in group {
                let lows = below.iter().filter_map(|low| low.head);
                match (high.head, high.arguments) {
                    (None, _) if below_others => return Err(cursor.error(high.span, "`_` cannot be below itself")),
                    (None, _) => self.builder.order_others(&heads(below), &[], &heads(statement)),
                    (Some(_), Arguments::Types) if below.is_empty() || below_others => {
                        let error =
                            cursor.error(high.span, "only the supertype of a named type can have types as arguments");
                        return Err(Box::new(
                            error.note("a label needs its variance, as in `list(+elem)`: `+`, `-` or `=`"),
                        ));
                    }
                    (Some(_), Arguments::Types) => self.supertypes.extend(lows.map(|low| (low, index))),
                    (Some(high), _) => lows.for_each(|low| self.builder.order(low, high)),
                }
                index += 1;
            }
            if below_others {
                self.builder.order_others(&[], &heads(group), &heads(statement));
            }
            below = group;
        }
        Ok(())
    }

    fn signature(&mut self) -> Result<Signature, Vec<Diagnostic>> {
        let (mut builder, mut reader) = (std::mem::replace(&mut self.builder, Signature::builder()), TermReader::new());
        let supertypes = self.supertypes.iter().map(|&(low, at)| (low, self.mentions[at].file, self.mentions[at].span));
        for (owner, file, span) in self.aliases.iter().copied().chain(supertypes) {
            let mut cursor = Cursor::new(&self.files[file as usize], span);
            let pattern = reader.read(&mut cursor, &mut Patterns(&builder));
            let pattern = pattern
                .and_then(|read| cursor.expect(Token::End, "the end of the type").map(|()| read))
                .map_err(|error| vec![*error])?;
            if owner.is_alias() { builder.define(owner, pattern) } else { builder.supertype(owner, pattern) }
        }
        for &(widens, file, names) in &self.rankings {
            rank(&mut builder, widens, &mut Cursor::new(&self.files[file as usize], names))
                .map_err(|error| vec![*error])?;
        }
        builder.build().map_err(|error| vec![self.place(error)])
    }

    /// Finds the declarations that an error is about.
    fn place(&self, error: SignatureError) -> Diagnostic {
        let heads = &error.heads;
        let labelled =
            |head| self.mentions.iter().filter(move |m| m.head == Some(head) && m.arguments == Arguments::Labels);
        let mut blamed: Vec<&Mention> = match (error.fault, &heads[..]) {
            (_, &[alias, ..]) if alias.is_alias() => labelled(alias).collect(),
            (SignatureFault::Cycle, _) => {
                let edges = heads.iter().zip(heads.iter().cycle().skip(1)).take(SHOWN_IN_A_CYCLE);
                edges.filter_map(|(&low, &high)| self.edge(low, high)).collect()
            }
            (SignatureFault::Transitivity, &[middle, high, low]) => {
                [self.edge(middle, high), self.edge(low, middle)].into_iter().flatten().collect()
            }
            (_, &[low, high, ..]) => self.edge(low, high).into_iter().collect(),
            (_, &[head]) => labelled(head).take(SHOWN_IN_A_CYCLE).collect(),
            (_, []) => Vec::new(),
        };
        if blamed.is_empty() {
            blamed.extend(self.mentions.iter().rfind(|mention| mention.head == heads.first().copied()));
        }
        // The last declaration is the one that broke what held before it.
        blamed.sort_by_key(|mention| std::cmp::Reverse((mention.group, mention.span)));
        let label = |error: Diagnostic, at: &&Mention| error.label(&self.files[at.file as usize], at.span, "");
        blamed.iter().fold(Diagnostic::new(error.message), label)
    }

    /// The mention of `high` in a statement that puts `low` directly below it.
    fn edge(&self, low: Head, high: Head) -> Option<&Mention> {
        let find = |low: Option<Head>, high: Option<Head>| {
            let groups: FxHashSet<u32> = self.mentions.iter().filter(|m| m.head == low).map(|m| m.group + 1).collect();
            self.mentions.iter().rfind(|mention| mention.head == high && groups.contains(&mention.group))
        };
        find(Some(low), Some(high)).or_else(|| find(None, Some(high))).or_else(|| find(Some(low), None))
    }
}

fn rank(builder: &mut SignatureBuilder, widens: bool, cursor: &mut Cursor) -> Parsed<()> {
    loop {
        let (span, head) = (cursor.span(), named_head(cursor, builder)?);
        if head.is_alias() || (widens && builder.labels(head).len() > 0) {
            return Err(
                cursor.error(span, if widens { "only a constant can widen" } else { "an alias cannot be favoured" })
            );
        }
        if widens {
            builder.widen(head)
        } else {
            builder.favour(head)
        }
        if !cursor.take(Token::Comma) {
            return cursor.expect(Token::End, "`,` or the end of the statement");
        }
    }
}

/// Reads what follows `include`.
pub(crate) fn included_path(cursor: &mut Cursor, from: Option<&Path>) -> Parsed<(PathBuf, Span)> {
    let (name, span) = cursor.name("a file's name in double quotes")?;
    cursor.expect(Token::End, "the end of the statement")?;
    Ok((from.and_then(Path::parent).unwrap_or(Path::new("")).join(&*name), span))
}

fn variance(token: Token) -> Option<Variance> {
    match token {
        Token::Plus => Some(Variance::Co),
        Token::Minus => Some(Variance::Contra),
        Token::Equals => Some(Variance::Invariant),
        _ => None,
    }
}

fn labels<'a>(cursor: &mut Cursor<'a>) -> Parsed<Vec<(std::borrow::Cow<'a, str>, Variance)>> {
    let mut labels = Vec::new();
    loop {
        let variance = variance(cursor.token).ok_or_else(|| cursor.unexpected("`+`, `-` or `=` and a label"))?;
        cursor.advance();
        labels.push((cursor.name("a label")?.0, variance));
        if !cursor.take(Token::Comma) || cursor.token == Token::CloseRound {
            return cursor.expect(Token::CloseRound, "`,` or `)`").map(|()| labels);
        }
    }
}

/// Passes over the rest of a supertype. True if an arrow stands outside its brackets.
fn skip_supertype(cursor: &mut Cursor) -> Parsed<bool> {
    let (mut open, mut has_arrow) = (0, false);
    while open > 0 || !matches!(cursor.token, Token::Comma | Token::Below | Token::End) {
        open += cursor.token.opens();
        has_arrow |= open == 0 && cursor.token == Token::Arrow;
        if open < 0 || matches!(cursor.token, Token::End | Token::Stray | Token::Below) {
            return Err(cursor.unexpected(if open > 0 {
                "a type or a closing bracket"
            } else {
                "`<:`, `,` or the end of the statement"
            }));
        }
        cursor.advance();
    }
    Ok(has_arrow)
}
