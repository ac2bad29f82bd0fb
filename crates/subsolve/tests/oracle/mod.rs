//! Random signatures and systems, and a brute-force solver for them that shares no code with the library.
#![allow(dead_code, reason = "each test file uses a part of it")]

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use fastrand::Rng;
use subsolve::{Head, Node, Signature, Solution, Solver, Type, Variance, View};

const FUNCTION: usize = 0;
const RECORD: usize = 1;
const VARIANT: usize = 2;
const TUPLE: usize = 3;
const LABELS: [(&str, Variance); 4] =
    [("p", Variance::Co), ("q", Variance::Co), ("n", Variance::Contra), ("i", Variance::Invariant)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flavour {
    Flat,
    Covariant,
    Structural,
    Any,
}

/// Head numbers are those of `Head::index`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Tree {
    Variable(usize),
    Node(usize, Vec<(&'static str, Rc<Tree>)>),
}

pub struct World {
    pub signature: Signature,
    labels: Vec<Vec<(&'static str, Variance)>>,
    below: Vec<Vec<bool>>,
    /// The heads that constraints may mention.
    used: Vec<usize>,
    description: String,
}

impl std::fmt::Debug for World {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.description)
    }
}

impl World {
    pub fn random(rng: &mut Rng, flavour: Flavour) -> World {
        std::iter::repeat_with(|| World::attempt(rng, flavour)).flatten().next().unwrap()
    }

    fn attempt(rng: &mut Rng, flavour: Flavour) -> Option<World> {
        let mut labels = vec![vec![("arg", Variance::Contra), ("ret", Variance::Co)], vec![], vec![], vec![]];
        let pool = &LABELS[..if flavour == Flavour::Covariant { 2 } else { 4 }];
        let common = *rng.choice(pool).unwrap();
        for index in 0..rng.usize(3..8) {
            labels.push(match flavour {
                _ if index < 2 || flavour == Flavour::Flat || rng.f32() < 0.55 => vec![],
                Flavour::Structural => vec![common],
                _ => {
                    pool.iter().copied().filter(|&label| rng.f32() < if label == common { 0.8 } else { 0.15 }).collect()
                }
            });
        }
        let built_in: &[usize] = match flavour {
            Flavour::Flat => &[],
            Flavour::Covariant => &[VARIANT, TUPLE],
            Flavour::Structural => &[FUNCTION, TUPLE],
            Flavour::Any => &[FUNCTION, RECORD, RECORD, VARIANT, TUPLE],
        };
        let mut used: Vec<usize> =
            (4..labels.len()).chain(built_in.iter().copied().filter(|_| rng.f32() < 0.3)).collect();
        rng.shuffle(&mut used);
        let mut builder = Signature::builder();
        (4..labels.len()).for_each(|head| _ = builder.constructor(&format!("k{head}"), labels[head].iter().copied()));
        let heads: Vec<Head> = builder.clone().build().unwrap().heads().collect();
        let mut below: Vec<Vec<bool>> =
            (0..labels.len()).map(|a| (0..labels.len()).map(|b| a == b).collect()).collect();
        let (density, mut edges) = (0.2 + 0.5 * rng.f32(), Vec::new());
        for (at, &high) in used.iter().enumerate() {
            for (from, &low) in used[..at].iter().enumerate() {
                let alike = low >= 4 && high >= 4 && labels[low] == labels[high];
                // Edges between the two halves make crowns likely.
                let across = from < used.len() / 2 && at >= used.len() / 2;
                if low != high
                    && (alike || flavour != Flavour::Structural)
                    && rng.f32() < density + 0.25 * f32::from(across) - 0.1
                {
                    builder.order(heads[low], heads[high]);
                    edges.push((low, high));
                    below[low][high] = true;
                }
            }
        }
        let count = labels.len();
        for (via, a, b) in (0..count).flat_map(|via| (0..count).flat_map(move |a| (0..count).map(move |b| (via, a, b))))
        {
            below[a][b] |= below[a][via] && below[via][b];
        }
        let description =
            format!("labels {:?}, edges {edges:?}", labels.iter().enumerate().skip(4).collect::<Vec<_>>());
        Some(World { signature: builder.build().ok()?, labels, below, used, description })
    }

    pub fn head(&self, index: usize) -> Head {
        self.signature.heads().nth(index).unwrap()
    }

    pub fn declared(&self) -> std::ops::Range<usize> {
        4..self.labels.len()
    }

    pub fn heads_ordered(&self, low: usize, high: usize) -> bool {
        self.below[low][high]
    }

    fn label_lists(&self, head: usize) -> Vec<Vec<&'static str>> {
        match head {
            RECORD | VARIANT => vec![vec![], vec!["a"], vec!["b"], vec!["a", "b"]],
            TUPLE => vec![vec!["0", "1"], vec!["0", "1"], vec!["0", "1"], vec!["0", "1", "2"]],
            _ => vec![self.labels[head].iter().map(|label| label.0).collect()],
        }
    }

    pub fn term(&self, rng: &mut Rng, variables: usize, depth: usize) -> Tree {
        if variables > 0 && rng.f32() < if depth == 0 { 0.75 } else { 0.55 } {
            return Tree::Variable(rng.usize(..variables));
        }
        let head = rng.choice(
            self.used
                .iter()
                .copied()
                .filter(|&h| depth > 0 || (h >= 4 && self.labels[h].is_empty()))
                .collect::<Vec<_>>(),
        );
        let labels = rng.choice(self.label_lists(head.unwrap())).unwrap();
        Tree::Node(
            head.unwrap(),
            labels.into_iter().map(|label| (label, Rc::new(self.term(rng, variables, depth - 1)))).collect(),
        )
    }

    /// Constraints that each have a variable as one side, so that few are false on their face.
    pub fn constraints(&self, rng: &mut Rng, variables: usize, count: usize) -> Vec<(Tree, Tree)> {
        let constraint = |_| {
            let depth = rng.usize(1..3);
            let pair = (Tree::Variable(rng.usize(..variables)), self.term(rng, variables, depth));
            if rng.bool() { pair } else { (pair.1, pair.0) }
        };
        (0..count).map(constraint).collect()
    }

    pub fn build<O>(&self, solver: &mut Solver<O>, variables: &[Type], tree: &Tree) -> Type {
        let (head, args) = match tree {
            Tree::Variable(index) => return variables[*index],
            Tree::Node(head, args) => (*head, args),
        };
        let args: Vec<(&str, Type)> =
            args.iter().map(|(label, arg)| (*label, self.build(solver, variables, arg))).collect();
        match head {
            RECORD => solver.record(args),
            VARIANT => solver.variant(args),
            _ => solver.apply(self.head(head), args.into_iter().map(|arg| arg.1)),
        }
    }

    /// Each constraint's origin is its index.
    pub fn solver(
        &self,
        variables: usize,
        constraints: &[(Tree, Tree)],
        recursive: bool,
    ) -> (Solver<usize>, Vec<Type>) {
        let mut solver = Solver::new(&self.signature);
        solver.set_recursive(recursive);
        let variables: Vec<Type> = (0..variables).map(|_| solver.fresh()).collect();
        for (index, (low, high)) in constraints.iter().enumerate() {
            let [low, high] = [low, high].map(|tree| self.build(&mut solver, &variables, tree));
            solver.subtype(low, high, index);
        }
        (solver, variables)
    }

    /// Small finite types: every constant, and then the others level by level, thinned to at most `most`.
    pub fn universe(&self, rng: &mut Rng, most: usize) -> Vec<Rc<Tree>> {
        let mut all: Vec<Rc<Tree>> = Vec::new();
        for _ in 0..3 {
            let mut level = Vec::new();
            for (head, labels) in
                self.used.iter().flat_map(|&head| self.label_lists(head).into_iter().map(move |l| (head, l)))
            {
                let mut lists: Vec<Vec<(&'static str, Rc<Tree>)>> = vec![vec![]];
                for label in labels {
                    lists = lists
                        .iter()
                        .flat_map(|list| all.iter().map(move |arg| [&list[..], &[(label, arg.clone())]].concat()))
                        .collect();
                    rng.shuffle(&mut lists);
                    lists.truncate(most / 2);
                }
                level.extend(lists.into_iter().map(|args| Rc::new(Tree::Node(head, args))));
            }
            rng.shuffle(&mut level);
            for tree in level {
                if all.len() < most && !all.contains(&tree) {
                    all.push(tree);
                }
            }
        }
        all
    }

    /// Every assignment from the universe that satisfies the constraints, up to `most` of them.
    pub fn solutions(
        &self,
        universe: &[Rc<Tree>],
        variables: usize,
        constraints: &[(Tree, Tree)],
        most: usize,
    ) -> Vec<Vec<Rc<Tree>>> {
        let (mut found, mut todo) = (Vec::new(), vec![Vec::new()]);
        while let Some(partial) = todo.pop().filter(|_| found.len() < most) {
            let ready =
                |(low, high): &&(Tree, Tree)| low.variables_needed().max(high.variables_needed()) == partial.len();
            let mut ready = constraints.iter().filter(ready);
            if !ready.all(|(low, high)| self.is_subtype(&Value::Tree(low, &partial), &Value::Tree(high, &partial))) {
                continue;
            }
            if partial.len() == variables {
                found.push(partial);
            } else {
                todo.extend(universe.iter().map(|ty| [&partial[..], std::slice::from_ref(ty)].concat()));
            }
        }
        found
    }

    /// The definition, coinductively.
    pub fn is_subtype(&self, low: &Value, high: &Value) -> bool {
        let (mut todo, mut assumed) = (vec![(low.clone(), high.clone())], HashSet::new());
        while let Some((low, high)) = todo.pop() {
            let (low, high) = (low.resolved(), high.resolved());
            if let (Value::Solved(_, a), Value::Solved(_, b)) = (&low, &high)
                && (a == b || !assumed.insert((*a, *b)))
            {
                continue;
            }
            let (Some((k, lows)), Some((h, highs))) = (low.layer(self), high.layer(self)) else { return false };
            let within =
                |small: &BTreeMap<_, _>, big: &BTreeMap<_, _>| small.keys().all(|label| big.contains_key(label));
            let ordered = match (k, h) {
                (RECORD, RECORD) => within(&highs, &lows),
                (VARIANT, VARIANT) => within(&lows, &highs),
                (TUPLE, TUPLE) => lows.len() == highs.len(),
                _ => self.below[k][h],
            };
            if !ordered {
                return false;
            }
            for (label, above) in highs {
                let Some(below) = lows.get(label) else { continue };
                let variance = self.labels[h].iter().find(|own| own.0 == label).map_or(Variance::Co, |own| own.1);
                todo.extend((variance != Variance::Contra).then(|| (below.clone(), above.clone())));
                todo.extend((variance != Variance::Co).then(|| (above.clone(), below.clone())));
            }
        }
        true
    }
}

impl Tree {
    fn variables_needed(&self) -> usize {
        match self {
            Tree::Variable(index) => index + 1,
            Tree::Node(_, args) => args.iter().map(|(_, arg)| arg.variables_needed()).max().unwrap_or(0),
        }
    }
}

/// A type to compare.
#[derive(Clone)]
pub enum Value<'a> {
    /// A tree, and the values of its variables.
    Tree(&'a Tree, &'a [Rc<Tree>]),
    /// A tree whose variables have their values in a solution.
    Under(&'a Tree, &'a Solution, &'a [Type]),
    Solved(&'a Solution, Node),
}

impl<'a> Value<'a> {
    fn resolved(self) -> Value<'a> {
        match self {
            Value::Tree(Tree::Variable(index), values) => Value::Tree(&values[*index], &[]),
            Value::Under(Tree::Variable(index), solution, variables) => {
                Value::Solved(solution, solution.get(variables[*index]).unwrap())
            }
            other => other,
        }
    }

    /// `None` for a free type.
    fn layer(&self, world: &World) -> Option<(usize, BTreeMap<&'a str, Value<'a>>)> {
        Some(match *self {
            Value::Tree(Tree::Node(head, args), values) => {
                (*head, args.iter().map(|(l, arg)| (*l, Value::Tree(arg, values))).collect())
            }
            Value::Under(Tree::Node(head, args), s, v) => {
                (*head, args.iter().map(|(l, arg)| (*l, Value::Under(arg, s, v))).collect())
            }
            Value::Solved(solution, node) => {
                let (head, args): (usize, Vec<(&str, Node)>) = match solution.view(node) {
                    View::Apply(head, args) => {
                        (head.index(), world.labels[head.index()].iter().map(|l| l.0).zip(args).collect())
                    }
                    View::Tuple(items) => (TUPLE, ["0", "1", "2", "3", "4"].into_iter().zip(items).collect()),
                    View::Record(fields) => (RECORD, fields),
                    View::Variant(tags) => (VARIANT, tags),
                    _ => return None,
                };
                (head, args.into_iter().map(|(label, node)| (label, Value::Solved(solution, node))).collect())
            }
            _ => unreachable!("variables are resolved first"),
        })
    }
}

/// The seeds of a property test. `SUBSOLVE_ROUNDS` multiplies their number, for a long run.
pub fn seeds(count: u64) -> impl Iterator<Item = (u64, Rng)> {
    let rounds: u64 = std::env::var("SUBSOLVE_ROUNDS").ok().and_then(|text| text.parse().ok()).unwrap_or(1);
    (0..count * rounds).map(|seed| (seed, Rng::with_seed(seed)))
}
