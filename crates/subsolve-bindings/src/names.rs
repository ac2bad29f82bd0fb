//! The names under which the packages know a solver's variables.

use std::collections::HashMap;

use subsolve::Type;

#[derive(Default)]
pub struct Names {
    /// In the order of their first use.
    all: Vec<(String, Type)>,
    by_name: HashMap<String, Type>,
    by_type: HashMap<Type, usize>,
    /// It never goes back, so a name that was taken back is not given to another variable.
    made_up: usize,
}

impl Names {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, Type)> {
        self.all.iter().map(|(name, ty)| (name.as_str(), *ty))
    }

    pub fn of(&self, variable: Type) -> Option<&str> {
        self.by_type.get(&variable).map(|&at| self.all[at].0.as_str())
    }

    /// The variable of this name. A new name gets what `fresh` gives.
    pub fn variable(&mut self, name: &str, fresh: impl FnOnce() -> Type) -> Type {
        self.by_name.get(name).copied().unwrap_or_else(|| {
            let variable = fresh();
            self.by_name.insert(name.to_owned(), variable);
            self.by_type.insert(variable, self.all.len());
            self.all.push((name.to_owned(), variable));
            variable
        })
    }

    /// The variable's name. One that has none gets `_v1`, `_v2` and so on.
    pub fn name(&mut self, variable: Type) -> String {
        loop {
            if let Some(name) = self.of(variable) {
                return name.to_owned();
            }
            self.made_up += 1;
            self.variable(&format!("_v{}", self.made_up), || variable);
        }
    }

    pub fn truncate(&mut self, count: usize) {
        for (name, variable) in self.all.drain(count..) {
            self.by_name.remove(&name);
            self.by_type.remove(&variable);
        }
    }
}

impl<'a> FromIterator<(&'a str, Type)> for Names {
    fn from_iter<I: IntoIterator<Item = (&'a str, Type)>>(named: I) -> Names {
        let mut names = Names::default();
        named.into_iter().for_each(|(name, variable)| _ = names.variable(name, || variable));
        names
    }
}
