//! The parts of OCaml's library that the prelude leaves out. A program that uses one is refused, not called ill typed.

use super::{Declarations, Meaning, Space};
use crate::syntax::ast::Path;

/// Stands for all the names that a module has in OCaml and not here.
pub(super) const OTHERS: &str = "_";

/// Modules of which the prelude has a part, or nothing.
const PARTIAL: &str = "Arg Bigarray Callback CamlinternalFormat CamlinternalFormatBasics CamlinternalMod \
    CamlinternalOO Condition Dynlink Ephemeron Event Float.Array Format Gc Genlex Lexing Map Mutex Obj Oo Parsing \
    Pervasives Printexc Scanf Scanf.Scanning Set Str Stream Thread Unix Weak ArrayLabels BytesLabels ListLabels \
    MoreLabels StdLabels StringLabels UnixLabels Float.ArrayLabels Array.Floatarray Sys.Immediate64";

/// The values that have labelled arguments, in the other modules.
const LABELLED: [(&str, &str); 7] = [
    ("Bytes", "starts_with ends_with"),
    ("Either", "map fold iter for_all equal compare"),
    ("Filename", "chop_suffix_opt quote_command"),
    ("Fun", "protect"),
    ("Option", "value fold to_result"),
    ("Result", "value fold equal compare"),
    ("String", "starts_with ends_with"),
];

impl Declarations<'_> {
    pub(super) fn declare_lacking(&mut self) {
        for path in PARTIAL.split(' ') {
            let module = self.library_module(path);
            self.scope.extend(module, OTHERS, Meaning::Lacking(path));
        }
        for (path, names) in LABELLED {
            let module = self.library_module(path);
            names.split(' ').for_each(|name| self.scope.extend(module, name, Meaning::Lacking(path)));
        }
    }

    /// Declares it empty if the prelude does not have it.
    fn library_module(&mut self, written: &'static str) -> usize {
        let (outer, name) = written.split_once('.').map_or((None, written), |(outer, name)| (Some(outer), name));
        let modules = self.arena.alloc_slice_copy(outer.as_slice());
        let path = Path { modules, name, span: Default::default() };
        if let Some(known) = self.scope.newest(Space::Module, &path)
            && let Meaning::Module(module) = known.meaning
        {
            return module;
        }
        let module = self.scope.capture(self.scope.mark());
        match outer.map(|outer| self.library_module(outer)) {
            Some(outer) => self.scope.extend(outer, name, Meaning::Module(module)),
            None => self.scope.bind(name, None, Meaning::Module(module)),
        }
        module
    }
}
