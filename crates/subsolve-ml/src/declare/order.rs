//! From a program's declarations to its signature.

use rustc_hash::FxHashMap;
use subsolve::{Head, Signature, SignatureBuilder, Variance};
use subsolve_source::Span;

use super::{Declarations, Fault, Ordered, TypeId};
use crate::syntax::ast::Parameter;

/// A program's signature, and what its heads are.
pub(crate) struct Heads {
    pub signature: Signature,
    /// By type. An abbreviation has none.
    of_type: Vec<Option<Head>>,
    /// By head.
    types: Vec<Option<TypeId>>,
    /// By head, as the program writes them.
    names: Vec<String>,
    /// Two constants for each variable of a polymorphic annotation.
    pub rigid: Vec<[Head; 2]>,
}

impl Heads {
    pub fn of(&self, id: TypeId) -> Option<Head> {
        self.of_type[id]
    }

    pub fn type_of(&self, head: Head) -> Option<TypeId> {
        self.types.get(head.index()).copied().flatten()
    }

    pub fn name(&self, head: Head) -> &str {
        &self.names[head.index()]
    }
}

impl<'a> Declarations<'a> {
    pub fn heads(&self, rigid_names: &[&str]) -> Result<Heads, Fault> {
        let chains = self.chains.iter().map(|chain| chain.iter().map(|group| self.members_of(group)).collect());
        let chains: Vec<Vec<Vec<Ordered>>> = chains.collect::<Result<_, _>>()?;
        let labels = self.labels(&chains)?;
        let ids = |group: &[Ordered]| group.iter().filter_map(|&(id, _)| id).collect::<Vec<_>>();
        let mut edges = Vec::new();
        for pair in chains.iter().flat_map(|chain| chain.windows(2)) {
            let highs = ids(&pair[1]);
            edges.extend(ids(&pair[0]).into_iter().flat_map(|low| highs.iter().map(move |&high| (low, high))));
        }
        let mut peers = Vec::new();
        for &(low, high) in &edges {
            for (own, label) in labels[low].iter().enumerate() {
                peers.extend(
                    labels[high].iter().position(|other| other == label).map(|theirs| [(low, own), (high, theirs)]),
                );
            }
        }
        let variances = self.variances(&peers);

        let mut namer = Namer {
            builder: Signature::builder(),
            names: ["fn", "record", "variant", "tuple"].map(String::from).into(),
            uses: FxHashMap::default(),
        };
        let mut types = vec![None; namer.names.len()];
        let mut of_type = vec![None; self.types.len()];
        for (id, definition) in self.types.iter().enumerate().filter(|(_, definition)| definition.abbreviates.is_none())
        {
            let signed = labels[id]
                .iter()
                .zip(&variances[id])
                .map(|(label, variance)| (&**label, variance.unwrap_or(Variance::Co)));
            of_type[id] = Some(namer.declare(&definition.name, signed));
            types.push(Some(id));
        }
        self.check_signs(&variances)?;
        let rigid = rigid_names.iter().map(|name| [(); 2].map(|()| namer.declare(&format!("'{name}"), []))).collect();
        let heads = |ids: Vec<TypeId>| ids.into_iter().filter_map(|id| of_type[id]).collect::<Vec<_>>();
        for (low, high) in edges.iter().filter_map(|&(low, high)| of_type[low].zip(of_type[high])) {
            namer.builder.order(low, high);
        }
        for chain in &chains {
            let named = heads(chain.iter().flat_map(|group| ids(group)).collect());
            for at in (0..chain.len()).filter(|&at| chain[at].iter().any(|(id, _)| id.is_none())) {
                let neighbours =
                    |at: Option<usize>| at.and_then(|at| chain.get(at)).map_or(Vec::new(), |group| heads(ids(group)));
                namer.builder.order_others(&neighbours(at.checked_sub(1)), &neighbours(Some(at + 1)), &named);
            }
        }
        let signature = namer.builder.build().map_err(|error| {
            let involved =
                |id: Option<TypeId>| id.and_then(|id| of_type[id]).is_some_and(|head| error.heads.contains(&head));
            let place = |chain: &Vec<Vec<Ordered>>| {
                let mentions = || chain.iter().flatten().filter(|(id, _)| involved(*id));
                (mentions().count().min(2), mentions().map(|(_, mention)| mention.path.span).reduce(Span::to))
            };
            let span = chains.iter().map(place).max_by_key(|&(count, _)| count).and_then(|(_, span)| span);
            Fault::new(span.unwrap_or_default(), error.message)
        })?;
        Ok(Heads { signature, of_type, types, names: namer.names, rigid })
    }

    /// Looks through abbreviations that only rename.
    fn members_of(&self, group: &[Ordered<'a>]) -> Result<Vec<Ordered<'a>>, Fault> {
        let member = |&(id, mention): &Ordered<'a>| match id.map(|id| self.unabbreviated(id)) {
            Some(id) if self.types[id].abbreviates.is_some() => Err(Fault::new(
                mention.path.span,
                format!("`{}` is an abbreviation, so it cannot be ordered", mention.path),
            )),
            id => Ok((id, mention)),
        };
        group.iter().map(member).collect()
    }

    /// A parameter's label is its name in the `<:` declarations, or else in the type's definition.
    fn labels(&self, chains: &[Vec<Vec<Ordered<'a>>>]) -> Result<Vec<Vec<String>>, Fault> {
        let names = |parameters: &[Parameter]| -> Vec<String> {
            let name = |(at, parameter): (usize, &Parameter)| match parameter.name.text {
                "_" => format!("_{at}"),
                text => text.to_owned(),
            };
            parameters.iter().enumerate().map(name).collect()
        };
        let mut labels: Vec<Vec<String>> = self.types.iter().map(|definition| names(definition.parameters)).collect();
        let mut settled = vec![false; labels.len()];
        for &(id, mention) in chains.iter().flatten().flatten() {
            let Some(id) = id.filter(|_| !mention.parameters.is_empty()) else { continue };
            let (given, path) = (names(mention.parameters), mention.path);
            let message = if given.len() != labels[id].len() {
                format!("the type `{path}` takes {}, not {}", crate::count(labels[id].len(), "argument"), given.len())
            } else if std::mem::replace(&mut settled[id], true) && given != labels[id] {
                format!(
                    "a parameter's name is its label, and `{path}` is ordered elsewhere with '{}",
                    labels[id].join(", '")
                )
            } else {
                labels[id] = given;
                continue;
            };
            return Err(Fault::new(path.span, message));
        }
        Ok(labels)
    }

    fn check_signs(&self, variances: &super::variance::Variances) -> Result<(), Fault> {
        let all =
            self.types.iter().zip(variances).flat_map(|(definition, found)| definition.parameters.iter().zip(found));
        match all.into_iter().find(|&(parameter, &found)| parameter.variance.is_some() && parameter.variance != found) {
            None => Ok(()),
            Some((Parameter { name, .. }, _)) => {
                Err(Fault::new(name.span, format!("the definition uses `'{}` against its sign", name.text)))
            }
        }
    }
}

/// Types may shadow one another, and a signature's names may not.
struct Namer {
    builder: SignatureBuilder,
    names: Vec<String>,
    uses: FxHashMap<String, usize>,
}

impl Namer {
    fn declare<'l>(&mut self, name: &str, labels: impl IntoIterator<Item = (&'l str, Variance)>) -> Head {
        self.names.push(name.to_owned());
        if self.builder.find(name).is_none() {
            return self.builder.constructor(name, labels);
        }
        let uses = self.uses.entry(name.to_owned()).and_modify(|uses| *uses += 1).or_insert(2);
        self.builder.constructor(&format!("{name}/{uses}"), labels)
    }
}
