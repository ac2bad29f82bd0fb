//! The parts of OCaml's library that the prelude leaves out. A program that uses one is refused, not called ill typed.

use subsolve_source::Span;

use super::{Declarations, Fault, Meaning, Space};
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

/// The values, and then the types, that the prelude lacks of some partial modules. Only these can be opened, since it
/// takes all of a module's names to know which others it hides.
const MISSING: [(&str, &str, &str); 7] = [
    (
        "Arg",
        "parse_and_expand_argv_dynamic parse_argv parse_argv_dynamic parse_dynamic parse_expand read_arg read_arg0 \
         write_arg write_arg0",
        "anon_fun doc key usage_msg",
    ),
    (
        "Format",
        "add_symbolic_output_item bprintf check_geometry clear_symbolic_output_buffer close_stag close_tag \
         close_tbox flush_symbolic_output_buffer formatter_of_out_functions formatter_of_symbolic_output_buffer \
         get_all_formatter_output_functions get_ellipsis_text get_formatter_out_functions \
         get_formatter_output_functions get_formatter_stag_functions get_formatter_tag_functions get_geometry \
         get_margin get_mark_tags get_max_boxes get_max_indent get_print_tags get_symbolic_output_buffer kdprintf \
         kprintf make_formatter make_symbolic_output_buffer open_stag open_tag open_tbox over_max_boxes \
         pp_close_stag pp_close_tag pp_close_tbox pp_get_all_formatter_output_functions pp_get_ellipsis_text \
         pp_get_formatter_out_functions pp_get_formatter_output_functions pp_get_formatter_stag_functions \
         pp_get_formatter_tag_functions pp_get_geometry pp_get_margin pp_get_mark_tags pp_get_max_boxes \
         pp_get_max_indent pp_get_print_tags pp_open_stag pp_open_tag pp_open_tbox pp_over_max_boxes pp_print_as \
         pp_print_bytes pp_print_custom_break pp_print_either pp_print_if_newline pp_print_result pp_print_seq \
         pp_print_tab pp_print_tbreak pp_safe_set_geometry pp_set_all_formatter_output_functions \
         pp_set_ellipsis_text pp_set_formatter_out_channel pp_set_formatter_out_functions \
         pp_set_formatter_output_functions pp_set_formatter_stag_functions pp_set_formatter_tag_functions \
         pp_set_geometry pp_set_mark_tags pp_set_max_boxes pp_set_max_indent pp_set_print_tags pp_set_tab \
         pp_set_tags pp_update_geometry print_as print_bytes print_if_newline print_tab print_tbreak \
         safe_set_geometry set_all_formatter_output_functions set_ellipsis_text set_formatter_out_channel \
         set_formatter_out_functions set_formatter_output_functions set_formatter_stag_functions \
         set_formatter_tag_functions set_geometry set_mark_tags set_max_boxes set_max_indent set_print_tags set_tab \
         set_tags stdbuf update_geometry",
        "formatter_out_functions formatter_stag_functions formatter_tag_functions geometry stag stag \
         symbolic_output_buffer symbolic_output_item tag",
    ),
    (
        "Lexing",
        "engine from_function new_engine set_filename set_position sub_lexeme sub_lexeme_char sub_lexeme_char_opt \
         sub_lexeme_opt with_positions",
        "lex_tables",
    ),
    (
        "Printexc",
        "backtrace_slots backtrace_slots_of_raw_entry backtrace_status convert_raw_backtrace_slot \
         default_uncaught_exception_handler exn_slot_id exn_slot_name get_callstack get_raw_backtrace_next_slot \
         get_raw_backtrace_slot print_raw_backtrace raw_backtrace_entries raw_backtrace_length \
         raw_backtrace_to_string set_uncaught_exception_handler to_string_default use_printers",
        "backtrace_slot location raw_backtrace_entry raw_backtrace_slot t",
    ),
    ("Scanf", "bscanf_format format_from_string fscanf kfscanf kscanf ksscanf sscanf_format unescaped", ""),
    (
        "Scanf.Scanning",
        "beginning_of_input from_channel from_file_bin from_function name_of_input open_in_bin stdib",
        "file_name",
    ),
    ("Stream", "dump iapp icons ising lapp lcons lsing of_bytes sempty slazy", ""),
];

impl<'a> Declarations<'a> {
    /// Refuses to open a module if it is not known which names that would hide.
    pub fn check_openable(&mut self, module: usize, span: Span) {
        if let Some(&Meaning::Lacking(_, path, _)) =
            self.scope.member(module, Space::Value, OTHERS).map(|it| &it.meaning)
            && MISSING.iter().all(|&(listed, ..)| listed != path)
        {
            let message = format!("this cannot be opened, since not all of OCaml's `{path}` is supported");
            self.faults.push(Fault::refusal(span, message));
        }
    }

    pub(super) fn declare_lacking(&mut self) {
        for path in PARTIAL.split(' ') {
            let module = self.library_module(path);
            self.scope.extend(module, OTHERS, Meaning::Lacking(Space::Value, path, false));
        }
        for (path, values, types) in MISSING {
            let module = self.library_module(path);
            for (space, names) in [(Space::Value, values), (Space::Type, types)] {
                names
                    .split_whitespace()
                    .for_each(|name| self.scope.extend(module, name, Meaning::Lacking(space, path, false)));
            }
        }
        for (path, names) in LABELLED {
            let module = self.library_module(path);
            names
                .split(' ')
                .for_each(|name| self.scope.extend(module, name, Meaning::Lacking(Space::Value, path, true)));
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
