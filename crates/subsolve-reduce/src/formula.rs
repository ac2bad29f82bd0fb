//! Formulas in DIMACS and QDIMACS.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use subsolve_source::{Diagnostic, Severity, Source, Span};

/// A closed formula in prenex conjunctive normal form.
pub(crate) struct Formula {
    /// Outermost first: just the variables that some clause has.
    pub prefix: Vec<(Quantifier, u64)>,
    pub clauses: Vec<Vec<Literal>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quantifier {
    Exists,
    All,
}

#[derive(Clone, Copy)]
pub(crate) struct Literal {
    pub variable: u64,
    pub is_positive: bool,
}

/// Whether the first line that is no comment is a `p cnf` header.
pub(crate) fn has_header(text: &str) -> bool {
    let first = text.lines().map(str::trim_start).find(|line| !line.is_empty() && !line.starts_with('c'));
    first.is_some_and(|line| line.split_whitespace().take(2).eq(["p", "cnf"]))
}

/// The words of a line, up to its comment.
fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split_whitespace().take_while(|word| !word.starts_with('c'))
}

#[derive(Default)]
struct Reader {
    /// The numbers of variables and of clauses. They are only compared with what follows, never trusted.
    header: Option<[u64; 2]>,
    bound: IndexMap<u64, Quantifier, FxBuildHasher>,
    /// Set while a quantifier waits for its closing 0.
    quantifier: Option<Quantifier>,
    clauses: Vec<Vec<Literal>>,
    clause: Vec<Literal>,
}

impl Formula {
    pub fn read(source: &Source, warnings: &mut Vec<Diagnostic>) -> Result<Formula, Diagnostic> {
        let (text, mut reader) = (source.text(), Reader::default());
        let place = |part: &str| {
            let start = part.as_ptr().addr() - text.as_ptr().addr();
            Span::from(start..start + part.len())
        };
        let fault = |part: &str, message: String| {
            // UTF-16 without a mark has a zero byte beside each letter.
            let spoilt = &part[part.find('\0').unwrap_or(0)..];
            source.misencoded(place(spoilt)).unwrap_or_else(|| Diagnostic::new(message).label(source, place(part), ""))
        };
        let (mut lines, mut header_line) = (text.lines().map(str::trim), &text[..0]);
        while let Some(line) = lines.next() {
            // SATLIB's files end in `%` and `0`, and old DOS files in Ctrl-Z.
            if let Some(rest) = line.strip_prefix(['%', '\u{1a}']) {
                let rest = std::iter::once(rest).chain(lines).flat_map(words).map(|word| word.trim_matches('\u{1a}'));
                let Some(word) = rest.filter(|word| !word.is_empty()).enumerate().find(|&word| word != (0, "0")) else {
                    break;
                };
                let error = fault(word.1, "there is more after the end of the formula".to_owned());
                return Err(error.label(source, place(&line[..1]), "this ends it").note("a comment starts with `c`"));
            }
            if line.starts_with('p') {
                header_line = line;
                reader.read_header(line).map_err(|message| fault(line, message))?;
                continue;
            }
            for word in words(line) {
                reader.read_word(word).map_err(|message| fault(word, message))?;
            }
            // Going on would take the first clause for more variables.
            if reader.quantifier.is_some() {
                return Err(fault(line, "a quantifier's line ends in `0`".to_owned()));
            }
        }
        reader.clauses.extend((!reader.clause.is_empty()).then_some(reader.clause));
        let used: FxHashSet<u64> = reader.clauses.iter().flatten().map(|literal| literal.variable).collect();
        let highest = used.iter().chain(reader.bound.keys()).copied().max().unwrap_or(0);
        let disagrees = |what: String| {
            Err(fault(header_line, what)
                .note("the file may be cut short or damaged; if it is whole, correct the header"))
        };
        match reader.header {
            None if used.is_empty() => return Err(fault(header_line, "there is no `p cnf` header".to_owned())),
            None => {
                let warning = Diagnostic::new(format!("{}: there is no `p cnf` header", source.name()));
                warnings.push(warning.severity(Severity::Warning));
            }
            Some([variables, _]) if variables < highest => {
                return disagrees(format!("the header's count of variables is {variables}, but {highest} is used"));
            }
            Some([_, clauses]) if clauses != reader.clauses.len() as u64 => {
                let found = reader.clauses.len();
                return disagrees(format!("the header's count of clauses is {clauses}, but the file has {found}"));
            }
            Some(_) => {}
        }
        let mut free: Vec<u64> = used.iter().copied().filter(|variable| !reader.bound.contains_key(variable)).collect();
        free.sort_unstable();
        let bound = reader.bound.into_iter().filter(|(variable, _)| used.contains(variable));
        let prefix = free.into_iter().map(|variable| (variable, Quantifier::Exists)).chain(bound);
        Ok(Formula { prefix: prefix.map(|(variable, kind)| (kind, variable)).collect(), clauses: reader.clauses })
    }
}

impl Reader {
    fn has_clauses(&self) -> bool {
        !self.clauses.is_empty() || !self.clause.is_empty()
    }

    fn read_header(&mut self, line: &str) -> Result<(), String> {
        if self.header.is_some() || self.has_clauses() || !self.bound.is_empty() {
            return Err("there can be only one header, before the formula".to_owned());
        }
        let count =
            |word: &str| word.bytes().all(|byte| byte.is_ascii_digit()).then(|| word.parse().unwrap_or(u64::MAX));
        let words: Vec<&str> = line.split_whitespace().take(5).collect();
        if let ["p", "cnf", variables, clauses] | ["p", "cnf", variables, clauses, "c"] = words[..] {
            self.header = count(variables).zip(count(clauses)).map(Into::into);
        }
        self.header.map(drop).ok_or_else(|| "expected a header of the form `p cnf VARIABLES CLAUSES`".to_owned())
    }

    fn read_word(&mut self, word: &str) -> Result<(), String> {
        if let "a" | "e" = word {
            self.quantifier = Some(if word == "a" { Quantifier::All } else { Quantifier::Exists });
            return if self.has_clauses() {
                Err("quantifiers must come before the clauses".to_owned())
            } else {
                Ok(())
            };
        }
        // Text that was pasted from a document has a minus sign or a dash for `-`.
        let negated = word.strip_prefix(['-', '\u{2212}', '\u{2013}']);
        let variable: u32 = negated.unwrap_or(word).parse().map_err(|error: std::num::ParseIntError| {
            if *error.kind() == std::num::IntErrorKind::PosOverflow {
                format!("a variable's number must be at most {}", u32::MAX)
            } else {
                "expected a literal, such as `3` or `-3`, or the `0` that ends a clause".to_owned()
            }
        })?;
        match (self.quantifier, u64::from(variable)) {
            (None, 0) => self.clauses.push(std::mem::take(&mut self.clause)),
            (None, variable) => self.clause.push(Literal { variable, is_positive: negated.is_none() }),
            (Some(_), 0) => self.quantifier = None,
            (Some(_), _) if negated.is_some() => return Err("a quantifier binds variables, not literals".to_owned()),
            (Some(quantifier), variable) => {
                if self.bound.insert(variable, quantifier).is_some() {
                    return Err(format!("the variable {variable} is quantified twice"));
                }
            }
        }
        Ok(())
    }
}

impl std::fmt::Display for Literal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}", if self.is_positive { "" } else { "-" }, self.variable)
    }
}
