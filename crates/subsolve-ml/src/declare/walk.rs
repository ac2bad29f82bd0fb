//! Walking the items of a program and of its modules.

use super::{Declarations, Meaning, Value, signature};
use crate::syntax::ast::{Item, Module};

/// Something that walks a program's items, and is given those that are no declarations.
pub(crate) trait Walker<'a>: Sized {
    type Stop;

    fn declarations(&mut self) -> &mut Declarations<'a>;

    fn value_item(&mut self, item: &'a Item<'a>) -> Result<(), Self::Stop>;

    /// Brings in the names of the module of an `open` or an `include`.
    fn open_item(&mut self, item: &'a Item<'a>, module: usize) -> Result<(), Self::Stop>;

    /// How many names have had their types shown.
    fn shown(&self) -> usize {
        0
    }

    /// Takes back all but the first so many.
    fn hide_after(&mut self, _shown: usize) {}

    fn walk(&mut self, items: &'a [Item<'a>]) -> Result<(), Self::Stop> {
        self.declarations().refuse_redefinitions(items);
        for item in items {
            match *item {
                Item::Let(_) | Item::Eval(_) | Item::Constant { .. } | Item::Specified(..) => self.value_item(item)?,
                Item::Signature(name, written) => signature::define(self, name, written)?,
                Item::Types { recursive, definitions } => self.declarations().define_types(recursive, definitions),
                Item::Unread(name) => {
                    name.into_iter().for_each(|name| self.declarations().bind(name, Meaning::Value(Value::Broken)))
                }
                Item::Order(chain) => self.declarations().order(chain),
                Item::Exception(exception) => self.declarations().exception(exception),
                Item::Module(name, module) => {
                    let module = self.walk_module(module, Some(name.text))?;
                    self.declarations().bind(name, Meaning::Module(module));
                }
                Item::Open(module) | Item::Include(module) => {
                    let module = self.walk_module(module, None)?;
                    self.open_item(item, module)?;
                }
            }
        }
        Ok(())
    }

    fn walk_module(&mut self, module: Module<'a>, name: Option<&str>) -> Result<usize, Self::Stop> {
        let declared = self.declarations();
        let items = match module {
            Module::Named(path) => match declared.accept(declared.scope.module(path)) {
                Some(module) => return Ok(module),
                None => &[],
            },
            Module::Struct(items) => items,
            Module::Specified(written) => declared.specifications(written),
            Module::Sealed(&inner, written) => {
                let (items, shown) = (declared.specifications(written), self.shown());
                let inner = crate::with_stack(|| self.walk_module(inner, name))?;
                self.within(name, |walker| signature::check(walker, inner, items))?;
                self.hide_after(shown);
                items
            }
        };
        self.within(name, |walker| walker.walk(items))
    }

    /// Makes a module of the names that `body` binds.
    fn within(
        &mut self,
        name: Option<&str>,
        body: impl FnOnce(&mut Self) -> Result<(), Self::Stop>,
    ) -> Result<usize, Self::Stop> {
        let declared = self.declarations();
        let (mark, prefix) = (declared.scope.mark(), declared.prefix.len());
        // Every name inside repeats the prefix, so an absurdly long one stops growing.
        declared.prefix.extend(name.filter(|_| prefix < 1_000).into_iter().flat_map(|name| [name, "."]));
        let outer = std::mem::replace(&mut declared.first_own_type, declared.types.len());
        crate::with_stack(|| body(self))?;
        let declared = self.declarations();
        declared.first_own_type = outer;
        let module = declared.scope.capture(mark);
        declared.scope.restore(mark);
        declared.prefix.truncate(prefix);
        Ok(module)
    }
}

impl<'a> Walker<'a> for Declarations<'a> {
    type Stop = std::convert::Infallible;

    fn declarations(&mut self) -> &mut Declarations<'a> {
        self
    }

    fn value_item(&mut self, item: &'a Item<'a>) -> Result<(), Self::Stop> {
        match *item {
            Item::Constant { names, ty, .. } => _ = self.constant(names, ty),
            Item::Specified(name, promised) => _ = self.constant(&[name], &promised.ty),
            _ => {}
        }
        Ok(())
    }

    /// The second reading has more names, so it is the one to stop at their limit.
    fn open_item(&mut self, item: &'a Item<'a>, module: usize) -> Result<(), Self::Stop> {
        self.scope.open(module, matches!(item, Item::Include(_)));
        Ok(())
    }
}
