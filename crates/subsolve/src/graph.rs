//! Flat graphs and union-find over dense `u32` nodes.
//!
//! General graph crates allocate for each component or recurse, so we keep our own.

/// Stands for "no node".
pub(crate) const NONE: u32 = u32::MAX;

/// Adjacency lists in one array.
#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    starts: Vec<u32>,
    targets: Vec<u32>,
}

impl Graph {
    /// Keeps the edges of each node in the order given.
    pub fn new(nodes: usize, edges: impl Iterator<Item = (u32, u32)> + Clone) -> Graph {
        let mut starts = vec![0u32; nodes + 2];
        edges.clone().for_each(|(from, _)| starts[from as usize + 2] += 1);
        for node in 2..starts.len() {
            starts[node] += starts[node - 1];
        }
        let mut targets = vec![0; starts[nodes + 1] as usize];
        edges.for_each(|(from, to)| {
            let slot = &mut starts[from as usize + 1];
            targets[*slot as usize] = to;
            *slot += 1;
        });
        starts.pop();
        Graph { starts, targets }
    }

    /// Like [`Graph::new`], without loops and repeated edges.
    pub fn simple(nodes: usize, edges: impl Iterator<Item = (u32, u32)> + Clone) -> Graph {
        let Graph { mut starts, mut targets } = Graph::new(nodes, edges.filter(|(from, to)| from != to));
        let mut last_source = vec![NONE; nodes];
        let mut kept = 0;
        for node in 0..nodes {
            let old = starts[node] as usize..starts[node + 1] as usize;
            starts[node] = kept as u32;
            for at in old {
                let target = targets[at];
                if std::mem::replace(&mut last_source[target as usize], node as u32) != node as u32 {
                    targets[kept] = target;
                    kept += 1;
                }
            }
        }
        starts[nodes] = kept as u32;
        targets.truncate(kept);
        Graph { starts, targets }
    }

    pub fn len(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    pub fn edge_count(&self) -> usize {
        self.targets.len()
    }

    #[inline]
    pub fn of(&self, node: u32) -> &[u32] {
        &self.targets[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }

    pub fn edges(&self) -> impl DoubleEndedIterator<Item = (u32, u32)> + Clone + '_ {
        (0..self.len() as u32).flat_map(move |from| self.of(from).iter().map(move |&to| (from, to)))
    }

    /// The graph with every edge turned round. Its lists are sorted.
    pub fn reversed(&self) -> Graph {
        Graph::new(self.len(), self.edges().map(|(from, to)| (to, from)))
    }

    /// The nodes by the longest path that ends in them, and then by number. Those that a cycle reaches are left out.
    pub fn layered(&self) -> Vec<u32> {
        let mut waiting_for = vec![0u32; self.len()];
        self.targets.iter().for_each(|&target| waiting_for[target as usize] += 1);
        let mut nodes = Vec::with_capacity(self.len());
        nodes.extend((0..self.len() as u32).filter(|&node| waiting_for[node as usize] == 0));
        let mut layer = 0..nodes.len();
        while !layer.is_empty() {
            for at in layer.clone() {
                for &target in self.of(nodes[at]) {
                    waiting_for[target as usize] -= 1;
                    if waiting_for[target as usize] == 0 {
                        nodes.push(target);
                    }
                }
            }
            layer = layer.end..nodes.len();
            nodes[layer.clone()].sort_unstable();
        }
        nodes
    }

    /// The strongly connected components, as lists of nodes. Each comes after all that it reaches (Tarjan, 1972).
    pub fn components(&self) -> Graph {
        const DONE: u32 = NONE;
        let mut found = Graph { starts: Vec::with_capacity(self.len() + 1), targets: Vec::with_capacity(self.len()) };
        found.starts.push(0);
        // Zero while unvisited, then the node's place on `open`, from one.
        let mut places = vec![0u32; self.len()];
        let mut open: Vec<u32> = Vec::new();
        let mut path: Vec<(u32, u32, u32, u32)> = Vec::new();
        for root in 0..self.len() as u32 {
            if places[root as usize] != 0 {
                continue;
            }
            // The node in hand, its next edge, its place on `open`, and the lowest place that it reaches.
            let (mut node, mut edge, mut place, mut lowest) = (root, self.starts[root as usize], 1, 1);
            places[root as usize] = place;
            open.push(root);
            loop {
                if edge < self.starts[node as usize + 1] {
                    let next = self.targets[edge as usize];
                    edge += 1;
                    if places[next as usize] == 0 {
                        path.push((node, edge, place, lowest));
                        open.push(next);
                        (node, edge, place) = (next, self.starts[next as usize], open.len() as u32);
                        (places[next as usize], lowest) = (place, place);
                    }
                    lowest = lowest.min(places[next as usize]);
                    continue;
                }
                if lowest == place {
                    for &member in &open[place as usize - 1..] {
                        places[member as usize] = DONE;
                        found.targets.push(member);
                    }
                    open.truncate(place as usize - 1);
                    found.starts.push(found.targets.len() as u32);
                }
                let Some(parent) = path.pop() else { break };
                (node, edge, place, lowest) = (parent.0, parent.1, parent.2, parent.3.min(lowest));
            }
        }
        found
    }

    /// A shortest cycle through `start` that stays on nodes that `allowed` accepts, beginning at `start`.
    pub fn cycle_through(&self, start: u32, allowed: impl Fn(u32) -> bool) -> Option<Vec<u32>> {
        let mut came_from = indexmap::IndexMap::<_, _, rustc_hash::FxBuildHasher>::default();
        came_from.insert(start, NONE);
        let mut next = 0;
        while let Some((&node, _)) = came_from.get_index(next) {
            if self.of(node).contains(&start) {
                let back = |at: &u32| Some(came_from[at]).filter(|&earlier| earlier != NONE);
                let mut cycle: Vec<u32> = std::iter::successors(Some(node), back).collect();
                cycle.reverse();
                return Some(cycle);
            }
            for &target in self.of(node).iter().filter(|&&target| allowed(target)) {
                came_from.entry(target).or_insert(node);
            }
            next += 1;
        }
        None
    }

    /// One cycle from each strongly connected component that has any.
    pub fn cycles(&self) -> Vec<Vec<u32>> {
        let components = self.components();
        let component_of = components.owners(self.len());
        (0..components.len() as u32)
            .filter_map(|component| {
                let members = components.of(component);
                let first = *members.iter().min()?;
                let cyclic = members.len() > 1 || self.of(first).contains(&first);
                cyclic.then(|| self.cycle_through(first, |node| component_of[node as usize] == component))?
            })
            .collect()
    }

    /// For lists that partition `0..members`, the list that holds each member.
    pub fn owners(&self, members: usize) -> Vec<u32> {
        let mut owner = vec![NONE; members];
        self.edges().for_each(|(list, member)| owner[member as usize] = list);
        owner
    }
}

/// Disjoint sets, with union by size. No path is ever shortened, so that a union can be undone.
#[derive(Clone, Debug, Default)]
pub(crate) struct UnionFind {
    /// Each node's parent, or `NONE` at a root, and the size of its tree.
    links: Vec<(u32, u32)>,
}

impl UnionFind {
    pub fn new(nodes: usize) -> UnionFind {
        UnionFind { links: vec![(NONE, 1); nodes] }
    }

    pub fn len(&self) -> usize {
        self.links.len()
    }

    /// A new set of one node.
    pub fn add(&mut self) -> u32 {
        self.links.push((NONE, 1));
        self.links.len() as u32 - 1
    }

    #[inline]
    pub fn find(&self, mut node: u32) -> u32 {
        while self.links[node as usize].0 != NONE {
            node = self.links[node as usize].0;
        }
        node
    }

    /// Joins two sets. If they were apart, gives the root that stays and the one that it absorbed.
    #[inline]
    pub fn union(&mut self, a: u32, b: u32) -> Option<(u32, u32)> {
        let (a, b) = (self.find(a), self.find(b));
        if a == b {
            return None;
        }
        let (kept, absorbed) = if self.links[a as usize].1 >= self.links[b as usize].1 { (a, b) } else { (b, a) };
        self.links[kept as usize].1 += self.links[absorbed as usize].1;
        self.links[absorbed as usize].0 = kept;
        Some((kept, absorbed))
    }

    /// Undoes the last union, which absorbed this root.
    pub fn split(&mut self, absorbed: u32) {
        let kept = std::mem::replace(&mut self.links[absorbed as usize].0, NONE);
        self.links[kept as usize].1 -= self.links[absorbed as usize].1;
    }

    /// Forgets all but this many nodes. The others must be sets of one.
    pub fn truncate(&mut self, nodes: usize) {
        self.links.truncate(nodes);
    }

    /// Numbers the sets in the order of their first members. Gives each node's number, and how many there are.
    pub fn numbering(&self) -> (Vec<u32>, usize) {
        let mut numbers = vec![NONE; self.len()];
        let mut count = 0;
        for node in 0..self.len() {
            let root = self.find(node as u32) as usize;
            if numbers[root] == NONE {
                numbers[root] = count;
                count += 1;
            }
            numbers[node] = numbers[root];
        }
        (numbers, count as usize)
    }
}
