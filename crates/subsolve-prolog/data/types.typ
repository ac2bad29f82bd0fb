% The type names that declarations, PlDoc comments and must_be/2 may use.
% The primitive ones are term, integer (or int), float, atom, string, list(A), structure and blob.

:- type any = term, nonvar = term, ground = term, acyclic = term.
:- type number = (integer | float), rational = number.
:- type nonneg = integer, positive_integer = integer, negative_integer = integer, natural = integer.
:- type code = integer, byte = integer, char = atom, module = atom.
:- type bool = ('true' | 'false'), boolean = bool.
:- type list = list(_), proper_list = list, list_or_partial_list = list, ordset = list, ordset(A) = list(A).
:- type codes = list(integer), chars = list(atom).
:- type atomic = (number | atom | string | blob), constant = atomic.
:- type text = (atomic | list(integer | atom)).
:- type compound = (structure | list).
:- type callable = (atom | structure | list).
:- type pair(K, V) = K-V, pair = pair(_, _), pairs(K, V) = list(pair(K, V)), pairs = pairs(_, _).
:- type dict = 'dict'().
:- type order = ('<' | '=' | '>').

% A stream is a handle or an alias. The same goes for threads, mutexes and queues.
:- type stream = (atom | blob), handle = (atom | blob | integer).
:- type file = (atom | string | structure | list(integer | atom)).
:- type option = (atom | structure), options = (list(option) | dict).
:- type indicator = structure.
:- type sink = ( stream | 'atom'(atom) | 'string'(string) | 'codes'(codes) | 'codes'(list, _)
               | 'chars'(chars) | 'chars'(list, _) ).

:- type assoc(K, V) = ('t' | 't'(K, V, _, _, _)), assoc = assoc(_, _).
:- type rbtree = 't'(_, _), heap = 'heap'(_, _), nb_set = structure.
:- type fd = (integer | structure).

% The commonest keys of some built-ins, for `key(Type, Keys)`.
:- type type_name = (oneof([integer, atom, atomic, callable, list, compound, nonneg, positive_integer, boolean, bool,
    number, float, string, var, nonvar, ground, text, codes, chars, pair, dict, acyclic, list_or_partial_list, stream])
    | 'oneof'(_) | 'list'(_) | 'between'(_, _)).
:- type character_class = (oneof([alnum, alpha, csym, csymf, ascii, white, cntrl, digit, space, lower, upper, punct,
    graph, print, end_of_line, newline, period, quote, paren])
    | 'digit'(_) | 'xdigit'(_) | 'upper'(_) | 'lower'(_) | 'to_lower'(_) | 'to_upper'(_)).
:- type predicate_flag = (oneof([defined, visible, built_in, foreign, static, undefined, exported, tabled, incremental,
    transparent, (dynamic), (multifile), (discontiguous), (thread_local)])
    | 'imported_from'(_) | 'implementation_module'(_) | 'meta_predicate'(_) | 'number_of_clauses'(_) | 'file'(_)
    | 'line_count'(_)).
:- type load_context = oneof([module, file, source, directory, dialect, stream, term, term_position, variable_names]).
:- type prolog_flag = oneof([abi_version, access_level, address_bits, agc_close_streams, agc_margin, allow_dot_in_atom,
    allow_variable_name_as_functor, answer_format, answer_write_options, apple, arch, argv, associated_file, autoload,
    back_quotes, bounded, c_cc, c_cflags, c_ldflags, c_libplso, c_libs, char_conversion, character_escapes,
    character_escapes_unicode, cmake_build_type, colon_sets_calling_context, color_term, compile_meta_arguments,
    compiled_at, console_menu, cpu_count, debug, debug_on_error, debug_on_interrupt, debug_term_position,
    debugger_show_context, debugger_write_options, determinism_error, dialect, double_quotes, editor,
    emacs_inferior_process, emulated_dialect, encoding, error_ambiguous_stream_pair, executable, executable_format,
    file_name_case_handling, file_name_variables, file_search_cache_time, fileerrors, float_format, float_max,
    float_max_integer, float_min, float_overflow, float_rounding, float_undefined, float_underflow, float_zero_div, gc,
    gc_thread, generate_debug_info, gmp_version, gui, heartbeat, history, home, integer_rounding_function, iso,
    large_files, last_call_optimisation, libswipl, malloc, max_answers_for_subgoal_action, max_arity, max_char_code,
    max_integer, max_procedure_arity, max_rational_size_action, max_table_answer_size_action,
    max_table_subgoal_size_action, max_tagged_integer, message_context, message_language, min_integer,
    min_tagged_integer, mitigate_spectre, occurs_check, on_error, on_warning, open_shared_object, optimise,
    optimise_debug, optimise_unify, os_argv, packs, path_max, pid, pipe, portable_vmi, posix_shell, prefer_rationals,
    print_write_options, prompt_alternatives_on, protect_static_code, qcompile, quasi_quotations, query_debug_settings,
    rational_syntax, readline, report_error, resource_database, sandboxed_load, shared_home, shared_object_extension,
    shared_object_search_path, shared_table_space, shift_check, signals, stack_limit, stream_type_check,
    system_thread_id, table_incremental, table_monotonic, table_shared, table_space, table_subsumptive, threads,
    timezone, tmp_dir, toplevel_extra_white_line, toplevel_goal, toplevel_list_wfs_residual_program, toplevel_mode,
    toplevel_name_variables, toplevel_print_anon, toplevel_print_factorized, toplevel_prompt, toplevel_residue_vars,
    toplevel_var_size, trace_gc, traditional, tty_control, unix, unknown, unload_foreign_libraries, user_flags,
    var_prefix, verbose, verbose_autoload, verbose_file_search, verbose_load, version, version_data, vmi_builtin,
    warn_override_implicit_import, windows, wine_version, write_attributes, xref]).
:- type message_kind = oneof([error, warning, informational, information, silent, help, banner]).
:- type access_mode = oneof([read, write, append, execute, exist, search, none]).
:- type standard_stream = oneof([user_input, user_output, user_error, current_input, current_output]).

% Arithmetic. A variable in an expression may hold an expression. SWI-Prolog also takes a string of one character
% for its code, but a string in a variable is far more often a number that was never parsed.
:- type integral = (integer | structure).
:- type evaluable = (integral | float | 'pi' | 'e' | 'inf' | 'nan' | 'epsilon' | 'random_float' | 'cputime').

% evaluable(Functions, Operands, Result). A result of `_` is an integer if the operands are.
:- evaluable([(+)/1, (-)/1, (+)/2, (-)/2, (*)/2, abs/1, sign/1, min/2, max/2, eval/1, numerator/1, denominator/1,
              rational/1, rationalize/1], number, _).
:- evaluable([(/)/2, (**)/2, (^)/2, rdiv/2, minr/2, maxr/2, cmpr/2, copysign/2, nexttoward/2, float_integer_part/1,
              float_fractional_part/1], number, number).
:- evaluable([(//)/2, mod/2, rem/2, div/2, gcd/2, lcm/2, (>>)/2, (<<)/2, (/\)/2, (\/)/2, xor/2, (\)/1, msb/1, lsb/1,
              popcount/1, getbit/2, powm/3, random/1], integer, integer).
:- evaluable([integer/1, round/1, truncate/1, floor/1, ceiling/1, ceil/1], number, integer).
:- evaluable([float/1, sqrt/1, sin/1, cos/1, tan/1, asin/1, acos/1, atan/1, atan/2, atan2/2, sinh/1, cosh/1, tanh/1,
              asinh/1, acosh/1, atanh/1, exp/1, log/1, log10/1, lgamma/1, erf/1, erfc/1, pi/0, e/0, inf/0, nan/0,
              epsilon/0, random_float/0, cputime/0], number, float).
:- evaluable([roundtoward/2], _, number).
