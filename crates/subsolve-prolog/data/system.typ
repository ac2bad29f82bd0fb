% The built-in predicates. `+` marks an argument that cannot be a new variable. In `Accepted -> Given`, the second
% type is what a new variable becomes. The manual explains the other marks.

% Type tests
:- typeof (
    atom(atom), integer(integer), float(float), number(number), rational(number), string(string), atomic(atomic | []),
    compound(compound), callable(callable), is_list(list), is_dict(dict), is_dict(dict, _), is_stream(stream),
    blob(atomic | [], _), nonvar(_), ground(_)
) is test.

:- typeof (throw(+_), halt, halt(+_), abort, '$type_error'(_, _), '$domain_error'(_, _), '$existence_error'(_, _),
           '$permission_error'(_, _, _), '$instantiation_error'(_), '$uninstantiation_error'(_)) is exit.

% Control. The checker itself knows how the first ones pass bindings on.
:- typeof
    '='(_, _), '=='(_, _), '\\='(+_, +_), var(_), attvar(_), call(+callable), call(+callable, _), call(+callable, _, _),
    call(+callable, _, _, _), call(+callable, _, _, _, _), call(+callable, _, _, _, _, _),
    call(+callable, _, _, _, _, _, _), call(+callable, _, _, _, _, _, _, _), once(_), '$'(_), not(_), ignore(_),
    catch(_, _, key(_, 'true' | 'fail')), catch_with_backtrace(_, _, key(_, 'true' | 'fail')),
    forall(_, _), setup_call_cleanup(_, _, _), findall(_, _, list),
    bagof(_, _, list), setof(_, _, list), findall(_, test, list, _), findnsols(+_, _, test, list),
    findnsols(+_, _, test, list, _), call_cleanup(test, test), setup_call_catcher_cleanup(test, test, _, test),
    call_with_depth_limit(test, +integer, integer | atom), call_with_inference_limit(test, +integer, atom),
    call_residue_vars(test, list), notrace(test), apply(+callable, +list), reset(test, _, _), freeze(_, test),
    phrase(grammar, list), phrase(grammar, list, list), call_dcg(grammar, _, _), snapshot(test), transaction(test),
    initialization(test), initialization(test, +atom), at_halt(test), sig_atomic(test).

% Arithmetic
:- typeof is(number, expression) is pred.
:- typeof
    '<'(expression, expression), '>'(expression, expression), '=<'(expression, expression),
    '>='(expression, expression), '=:='(expression, expression), '=\\='(expression, expression),
    succ(whole(integer), part(integer)), plus(part(number), part(number), whole(number)),
    between(+integer, +(integer | 'inf' | 'infinite'), integer),
    divmod(+integer, +integer, integer, integer), rational(_, integer, integer), float_class(+float, atom),
    nth_integer_root_and_remainder(+integer, +integer, integer, integer), set_random(+structure).

% Terms
:- typeof
    functor(whole(_), part(atomic | []), part(integer)), functor(whole(_), part(atomic | []), part(integer), atom),
    arg(integer, +compound, -_), '=..'(whole(_), part(list)),
    compound_name_arity(whole(compound), part(atomic | []), part(integer)),
    compound_name_arguments(whole(compound), part(atomic | []), part(list)), compare(-order, _, _),
    copy_term(_, _, list),
    setarg(+integer, +changed(compound), _), nb_setarg(+integer, +changed(compound), _),
    nb_linkarg(+integer, +changed(compound), _), term_variables(_, -list), term_variables(_, -list, -_),
    term_attvars(_, -list), term_singletons(_, -list), numbervars(_, +integer, integer),
    numbervars(_, +integer, integer, +options), unifiable(_, _, list), term_hash(_, -integer), variant_sha1(_, -atom),
    variant_hash(_, atom | integer), var_number(_, _), strip_module(_, -atom, -_), context_module(atom),
    put_attr(variable, +atom, _), get_attr(+variable, +atom, -_), del_attr(variable, +atom),
    nb_setval(+atom, _), nb_getval(+atom, -_),
    b_setval(+atom, _), b_getval(+atom, -_), nb_linkval(+atom, _), nb_current(atom, _), nb_delete(+atom).

% Lists
:- typeof
    length(list, integer), memberchk(-A, exactly(list(A))), sort(+exactly(list(A)), list(A)),
    msort(+exactly(list(A)), list(A)), keysort(+exactly(pairs(K, V)), pairs(K, V)),
    sort(+(integer | atom | list), +('@<' | '@=<' | '@>' | '@>=' | '<' | '=<' | '>' | '>='), +exactly(list(A)),
         list(A)).

% Text
:- typeof
    atom_codes(whole(atomic), part(text -> codes)), atom_chars(whole(atomic), part(text -> chars)),
    char_code(whole(atom), part(integer)), atom_length(+atomic, integer),
    atom_number(whole(atom | string), part(number)), number_codes(whole(number), part(text -> codes)),
    number_chars(whole(number), part(text -> chars)), atom_string(whole(text -> atom), part(text -> string)),
    number_string(whole(number), part(text -> string)), term_to_atom(_, text -> atom), term_string(_, text -> string),
    term_string(_, text -> string, +options), atom_to_term(+text, _, list), read_term_from_atom(+text, _, +options),
    name(whole(atomic), part(text -> codes)),
    atom_concat(part(atomic -> atom), part(atomic -> atom), whole(atomic -> atom)),
    atomic_concat(+atomic, +atomic, atomic -> atom), atomic_list_concat(+list(atomic), atomic -> atom),
    atomic_list_concat(part(list(atomic) -> list(atom)), +atomic, whole(atomic -> atom)),
    atomics_to_string(+list(atomic), text -> string), upcase_atom(+text, atomic -> atom),
    downcase_atom(+text, atomic -> atom), atom_prefix(+atomic, +atomic),
    sub_atom(+atomic, integer, integer, integer, atomic -> atom), sub_atom_icasechk(+atomic, integer, +atomic),
    sub_string(+text, integer, integer, integer, text -> string),
    string_concat(part(text -> string), part(text -> string), whole(text -> string)), string_length(+text, integer),
    string_chars(whole(text -> string), part(text -> chars)), string_codes(whole(text -> string), part(text -> codes)),
    string_code(integer, +text, integer), get_string_code(+integer, +text, integer),
    string_lower(+text, text -> string), string_upper(+text, text -> string), text_to_string(+text, string),
    split_string(+text, +text, +text, list(string)),
    string_bytes(text -> string, codes, +atom), normalize_space(+sink, +text), wildcard_match(+text, +text),
    char_type(atom | integer | string, key(option, character_class)),
    code_type(atom | integer | string, key(option, character_class)),
    collation_key(+atomic, atomic), current_op(integer, atom, _), op(+integer, +atom, +_).

% Dicts
:- typeof
    get_dict(atom | integer, +dict, _), get_dict(+(atom | integer), +dict, _, _, _),
    put_dict(+(dict | list), +(dict | list), dict), put_dict(+(atom | integer), +(dict | list), _, dict),
    del_dict(atom | integer, +dict, _, dict), dict_pairs(dict, _, list -> pairs), dict_create(dict, _, +(list | dict)),
    select_dict(+dict, +dict, dict), b_set_dict(+(atom | integer), +dict, _), nb_set_dict(+(atom | integer), +dict, _),
    nb_link_dict(+(atom | integer), +dict, _).

% The database
:- typeof
    assert(+callable), asserta(+callable), assertz(+callable), assert(+callable, blob), asserta(+callable, blob),
    assertz(+callable, blob), retract(+callable), retractall(+callable), abolish(+indicator), abolish(+_, +integer),
    clause(callable, callable), clause(callable, callable, blob), nth_clause(callable, integer, blob),
    clause_property(+blob, atom | structure), erase(+blob), instance(+blob, _), recorda(+_, _, blob),
    recordz(+_, _, blob), recorded(_, _, blob),
    flag(+_, atomic, +_), get_flag(+_, atomic), set_flag(+_, +atomic),
    current_predicate(indicator),
    current_predicate(atom | [], callable), predicate_property(callable, key(atom | structure, predicate_flag)),
    current_module(atom),
    module_property(atom, atom | structure), import_module(+atom, atom), default_module(+atom, atom),
    current_prolog_flag(key(atom | structure, prolog_flag), _),
    set_prolog_flag(+key(atom | structure, prolog_flag), +_),
    create_prolog_flag(+atom, +_, +options), prolog_load_context(key(atom, load_context), _),
    source_location(atom, integer),
    source_file(atom), source_file(callable, atom), source_file_property(atom, atom | structure),
    load_files(+_, +options), expand_term(_, _), dcg_translate_rule(+structure, _),
    prolog_current_frame(integer), prolog_frame_attribute(+integer, +(atom | structure), _),
    trie_new(blob), trie_insert(+blob, _), trie_insert(+blob, _, _), trie_lookup(+blob, _, _), trie_gen(+blob, _),
    trie_gen(+blob, _, _), trie_destroy(+blob).

% Streams
:- typeof
    open(+file, +('read' | 'write' | 'append' | 'update'), stream),
    open(+file, +('read' | 'write' | 'append' | 'update'), stream, +options), close(+stream), close(+stream, +options),
    open_string(+text, stream), open_null_stream(stream), stream_property(stream, atom | structure),
    set_stream(+stream, +structure), stream_pair(stream, stream, stream), current_input(stream), current_output(stream),
    set_input(+stream), set_output(+stream), see(+(file | stream)), seeing(stream), tell(+(file | stream)),
    telling(stream), append(+(file | stream)), seek(+stream, +integer, +('bof' | 'current' | 'eof'), integer),
    set_stream_position(+stream, +structure), stream_position_data(atom, +structure, integer),
    line_count(+stream, integer), line_position(+stream, integer), character_count(+stream, integer),
    byte_count(+stream, integer), at_end_of_stream(+stream), flush_output(+stream), nl(+stream), tab(expression),
    tab(+stream, expression), put_char(+text), put_char(+stream, +text), put_code(+text), put_code(+stream, +text),
    put_byte(+(integer | atom)), put_byte(+stream, +(integer | atom)), get_char(atom), get_char(+stream, atom),
    get_code(integer), get_code(+stream, integer), get_byte(integer), get_byte(+stream, integer), peek_char(atom),
    peek_char(+stream, atom), peek_code(integer), peek_code(+stream, integer), peek_byte(integer),
    peek_byte(+stream, integer), get0(integer), get0(+stream, integer), get_single_char(integer),
    skip(+stream, +(integer | atom)), peek_string(+stream, +integer, string), read_string(+stream, integer, string),
    read_string(+stream, +text, +text, integer, string), read_pending_codes(+stream, list, _),
    read_pending_chars(+stream, list, _), copy_stream_data(+stream, +stream),
    copy_stream_data(+stream, +stream, +integer), wait_for_input(+list, list, +(number | atom)),
    with_output_to(+sink, test), read(+stream, _), read_term(_, +options), read_term(+stream, _, +options),
    read_clause(+stream, _, +options),
    write(+key(stream, standard_stream), _), writeln(+key(stream, standard_stream), _),
    writeq(+stream, _), print(+stream, _),
    write_canonical(+stream, _), write_term(_, +options), write_term(+stream, _, +options),
    write_length(_, integer, +options), fast_read(+stream, _), fast_write(+stream, _), format(+text),
    format(+template, _), format(+key(sink, standard_stream), +template, _),
    print_message(+key(atom | 'debug'(_), message_kind), +_),
    print_message_lines(+stream, +_, +list), message_to_string(+_, string),
    prompt1(+text), tty_size(integer, integer).

% Files and the operating system
:- typeof
    exists_file(+file), exists_directory(+file), delete_file(+file), rename_file(+file, +file),
    make_directory(+file), delete_directory(+file), size_file(+file, integer), time_file(+file, number),
    same_file(+file, +file), access_file(+file, +key(access_mode, access_mode)), absolute_file_name(+file, atom),
    absolute_file_name(+file, (atom | options) -> atom, (atom | options) -> atom), is_absolute_file_name(_),
    file_base_name(+text, text -> atom), file_directory_name(+text, text -> atom),
    file_name_extension(part(text -> atom), part(text -> atom), whole(text -> atom)),
    expand_file_name(+text, list(atom)),
    directory_files(+file, list(atom)), prolog_to_os_filename(text -> atom, text -> atom),
    read_link(+file, atom, atom), tmp_file(+text, atom), tmp_file_stream(atom, stream, stream | options),
    working_directory(text -> atom, file), getenv(+text, text -> atom), setenv(+text, +text), unsetenv(+text),
    shell(+text), shell(+text, integer), sleep(+number), get_time(float), statistics(atom, number | list(number)),
    stamp_date_time(+number, structure, _), date_time_stamp(+structure, float),
    format_time(+sink, +text, +(number | structure)), format_time(+sink, +text, +(number | structure), +atom).

% Threads and engines
:- typeof
    thread_create(test, handle), thread_create(test, handle, +options), thread_self(handle), thread_join(+handle),
    thread_join(+handle, atom | structure), thread_detach(+handle), thread_signal(+handle, +callable),
    thread_property(handle, atom | structure), thread_send_message(+handle, _),
    thread_send_message(+handle, _, +options), thread_get_message(+handle, _), thread_get_message(+handle, _, +options),
    thread_peek_message(+handle, _), thread_statistics(+handle, atom, _), thread_at_exit(test),
    message_queue_create(handle), message_queue_create(handle, +options), message_queue_destroy(+handle),
    message_queue_property(handle, structure), mutex_create(handle), mutex_create(handle, +options),
    mutex_destroy(+handle), mutex_lock(+handle), mutex_unlock(+handle), mutex_trylock(+handle),
    with_mutex(+handle, test), engine_create(_, test, handle), engine_next(+handle, _), engine_post(+handle, _),
    engine_destroy(+handle).

