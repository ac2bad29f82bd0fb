% The common libraries, by module.

:- typeof lists:(
    member(-A, exactly(list(A))), append(list(list), list), append(list(A), list(A), exactly(list(A))),
    prefix(list, list), select(A, exactly(list(A)), list(A)), selectchk(A, exactly(list(A)), -list(A)),
    select(_, list, _, list), selectchk(_, list, _, list), nextto(A, A, exactly(list(A))),
    delete(+exactly(list(A)), _, list(A)), nth0(-integer, exactly(list(A)), -A), nth1(-integer, exactly(list(A)), -A),
    nth0(integer, exactly(list(A)), A, list(A)), nth1(integer, exactly(list(A)), A, list(A)),
    last(exactly(list(A)), -A), proper_length(_, integer), same_length(list, list),
    reverse(exactly(list(A)), exactly(list(A))), permutation(exactly(list(A)), exactly(list(A))), flatten(_, -list),
    clumped(+list, pairs(_, integer)), max_member(A, +exactly(list(A))), min_member(A, +exactly(list(A))),
    max_member(test(A, A), A, +exactly(list(A))), min_member(test(A, A), A, +exactly(list(A))),
    sum_list(+list(evaluable), number), max_list(+list(evaluable), evaluable -> number),
    min_list(+list(evaluable), evaluable -> number), numlist(+integer, +integer, list(integer)),
    list_to_set(+exactly(list(A)), list(A)), intersection(+exactly(list(A)), +list, list(A)),
    union(+list, +list, list), subset(+list, +list), subtract(+exactly(list(A)), +list, list(A))
).
:- typeof backward_compatibility:(
    sumlist(+list(evaluable), number), concat_atom(+list(atomic), atomic -> atom),
    concat_atom(list(atomic), +atomic, atomic -> atom), string_to_atom(text -> string, text -> atom),
    string_to_list(text -> string, text -> codes)
).
:- typeof sort:(predsort(test(order, A, A), +exactly(list(A)), list(A)), locale_sort(+list(atomic), list(atomic))).

:- typeof apply:(
    maplist(goal(A), exactly(list(A))), maplist(goal(A, B), exactly(list(A)), exactly(list(B))),
    maplist(goal(A, B, C), exactly(list(A)), exactly(list(B)), exactly(list(C))),
    maplist(goal(A, B, C, D), exactly(list(A)), exactly(list(B)), exactly(list(C)), exactly(list(D))),
    include(test(A), +exactly(list(A)), list(A)), exclude(test(A), +exactly(list(A)), list(A)),
    partition(test(A), +exactly(list(A)), list(A), list(A)),
    partition(test(A, order), +exactly(list(A)), list(A), list(A), list(A)),
    convlist(test(A, _), +exactly(list(A)), list), foldl(goal(A, S, _), exactly(list(A)), S, _),
    foldl(goal(A, B, S, _), exactly(list(A)), exactly(list(B)), S, _),
    foldl(goal(A, B, C, S, _), exactly(list(A)), exactly(list(B)), exactly(list(C)), S, _),
    scanl(goal(A, _, _), exactly(list(A)), _, list)
).

:- typeof pairs:(
    pairs_keys_values(pairs, list, list), pairs_keys(exactly(pairs(K, V)), list(K)),
    pairs_values(exactly(pairs(K, V)), list(V)),
    group_pairs_by_key(+exactly(pairs(K, V)), pairs(K, list(V))),
    transpose_pairs(+exactly(pairs(K, V)), pairs(V, K)),
    map_list_to_pairs(goal(A, _), exactly(list(A)), -pairs)
).

:- typeof assoc:(
    empty_assoc(assoc), get_assoc(_, +assoc, _), get_assoc(_, +assoc, _, assoc, _), put_assoc(_, +assoc, _, assoc),
    gen_assoc(_, +assoc, _), list_to_assoc(+pairs, assoc), ord_list_to_assoc(+pairs, assoc),
    assoc_to_list(+assoc, pairs), assoc_to_keys(+assoc, list), assoc_to_values(+assoc, list),
    max_assoc(+assoc, _, _), min_assoc(+assoc, _, _), del_assoc(_, +assoc, _, assoc),
    del_min_assoc(+assoc, _, _, assoc), del_max_assoc(+assoc, _, _, assoc), map_assoc(test(_), +assoc),
    map_assoc(test(_, _), +assoc, assoc)
).
:- typeof assoc:is_assoc(assoc) is test.

:- typeof rbtrees:(
    rb_new(rbtree), rb_empty(rbtree), rb_lookup(_, -_, +rbtree), rb_in(_, _, +rbtree), rb_insert(+rbtree, _, _, rbtree),
    rb_insert_new(+rbtree, _, _, rbtree), rb_update(+rbtree, _, _, rbtree), rb_update(+rbtree, _, _, _, rbtree),
    rb_apply(+rbtree, _, test(_, _), rbtree), rb_delete(+rbtree, _, rbtree), rb_delete(+rbtree, _, _, rbtree),
    rb_min(+rbtree, _, _), rb_max(+rbtree, _, _), rb_next(+rbtree, _, _, _), rb_previous(+rbtree, _, _, _),
    rb_del_min(+rbtree, _, _, rbtree), rb_del_max(+rbtree, _, _, rbtree), rb_keys(+rbtree, list),
    rb_visit(+rbtree, pairs), rb_size(+rbtree, integer), rb_map(+rbtree, test(_)), rb_map(+rbtree, test(_, _), rbtree),
    rb_fold(test(pair, _, _), +rbtree, _, _), rb_clone(+rbtree, rbtree, pairs), list_to_rbtree(+pairs, rbtree),
    ord_list_to_rbtree(+pairs, rbtree)
).

:- typeof ordsets:(
    ord_empty(list), list_to_ord_set(+exactly(list(A)), list(A)), ord_memberchk(_, +list),
    ord_add_element(+list, _, list), ord_del_element(+exactly(list(A)), _, list(A)),
    ord_selectchk(_, list, list), ord_union(+list(list), list), ord_union(+list, +list, list),
    ord_union(+list, +list, list, list), ord_intersection(+list(list), list), ord_intersection(+list, +list, list),
    ord_intersection(+list, +list, list, list), ord_intersect(+list, +list), ord_intersect(+list, +list, list),
    ord_disjoint(+list, +list), ord_subset(+list, +list), ord_seteq(+list, +list),
    ord_subtract(+exactly(list(A)), +list, list(A)), ord_symdiff(+list, +list, list)
).

:- typeof heaps:(
    empty_heap(heap), singleton_heap(heap, _, _), add_to_heap(+heap, _, _, heap), get_from_heap(heap, _, _, heap),
    delete_from_heap(+heap, _, _, heap), min_of_heap(+heap, _, _), heap_size(+heap, integer),
    heap_to_list(+heap, pairs), list_to_heap(+pairs, heap), merge_heaps(+heap, +heap, heap)
).

:- typeof ugraphs:(
    vertices_edges_to_ugraph(+list, +pairs, pairs(_, list)), vertices(+pairs(_, list), list),
    edges(+pairs(_, list), pairs), add_vertices(+pairs(_, list), +list, pairs(_, list)),
    del_vertices(+pairs(_, list), +list, pairs(_, list)), add_edges(+pairs(_, list), +pairs, pairs(_, list)),
    del_edges(+pairs(_, list), +pairs, pairs(_, list)), neighbours(_, +pairs(_, list), list),
    neighbors(_, +pairs(_, list), list), reachable(_, +pairs(_, list), list), top_sort(+pairs(_, list), list),
    transitive_closure(+pairs(_, list), pairs(_, list)), transpose_ugraph(+pairs(_, list), pairs(_, list))
).

:- typeof nb_set:(
    empty_nb_set(nb_set), add_nb_set(_, +nb_set), add_nb_set(_, +nb_set, bool), gen_nb_set(+nb_set, _),
    size_nb_set(+nb_set, integer), nb_set_to_list(+nb_set, list)
).

:- typeof swi_option:(
    option(option, +options), option(structure, +options, _),
    select_option(option, +(list | dict), list | dict), select_option(structure, +(list | dict), list | dict, _),
    merge_options(+(list | dict), +(list | dict), list | dict), dict_options(dict, list),
    meta_options(+_, +_, -(list | dict))
).

:- typeof error:(must_be(+key(_, type_name), _), is_of_type(+key(_, type_name), _)).
:- typeof error:(
    type_error(+key(_, atom), _), domain_error(+key(_, atom), _), existence_error(+key(_, atom), _),
    existence_error(+key(_, atom), _, _), permission_error(+key(_, atom), +key(_, atom), _),
    instantiation_error(_), uninstantiation_error(_), resource_error(+_),
    representation_error(+_), syntax_error(+_)
) is exit.

:- typeof aggregate:(
    aggregate_all(+(atom | structure), test, _), aggregate_all(+(atom | structure), _, test, _),
    aggregate(+(atom | structure), test, _), aggregate(+(atom | structure), _, test, _), foreach(test, test)
).
:- typeof solution_sequences:(
    limit(+(integer | atom), test), offset(+integer, test), distinct(test), distinct(_, test), order_by(+list, test),
    call_nth(test, integer)
).
:- typeof prolog_debug:(debug(atom | structure, +template, _), assertion(_)).
:- typeof when:when(+('nonvar'(_) | 'ground'(_) | '?='(_, _) | ','(_, _) | ';'(_, _)), test).
:- typeof time:(
    call_with_time_limit(+number, test), alarm(+number, +callable, -_), alarm(+number, +callable, -_, +options),
    install_alarm(+_), install_alarm(+_, +number), uninstall_alarm(+_), remove_alarm(+_)
).
:- typeof date:(parse_time(+text, number), parse_time(+text, atom, number), date_time_value(atom, +structure, _)).
:- typeof dicts:(dict_keys(+dict, list), dict_size(+dict, integer), dicts_slice(+list, +list(dict), list(dict))).
:- typeof hashtable:(
    ht_new(structure), ht_put(+structure, +_, _), ht_get(+structure, +_, _), ht_del(+structure, +_, _),
    ht_keys(+structure, list), ht_pairs(structure, pairs), ht_size(+structure, integer)
).
:- typeof settings:(setting(atom, -_), set_setting(+atom, _)).
:- typeof gensym:gensym(+atomic, atom).
:- typeof thread:(concurrent_maplist(goal(A), exactly(list(A))), concurrent_forall(test, test)).

:- typeof random:(
    random(float), random_between(+integer, +integer, integer), random(+number, +number, number),
    random_member(A, +exactly(list(A))), random_select(A, exactly(list(A)), list(A)),
    random_permutation(exactly(list(A)), exactly(list(A))), randseq(+integer, +integer, list(integer)),
    randset(+integer, +integer, list(integer)), maybe(+number)
).

:- typeof strings:(
    string_lines(text -> string, list(text) -> list(string)),
    dedent_lines(+text, string, +options), indent_lines(+text, +text, string),
    interpolate_string(+text, string, +list, +options)
).
:- typeof read_util:(
    read_line_to_codes(+stream, codes | 'end_of_file' | integer), read_line_to_codes(+stream, list, _),
    read_line_to_string(+stream, string | 'end_of_file'), read_stream_to_codes(+stream, codes),
    read_file_to_codes(+file, codes, +options), read_file_to_string(+file, string, +options),
    read_file_to_terms(+file, list, +options)
).
:- typeof files_ex:(
    directory_file_path(text -> atom, text -> atom, text -> atom), make_directory_path(+text), copy_file(+file, +file),
    copy_directory(+text, +text), delete_directory_and_contents(+text), relative_file_name(text, +text, text),
    directory_member(+text, text -> atom, +options)
).
:- typeof pure_input:(phrase_from_file(grammar, +file), phrase_from_file(grammar, +file, +options),
                      phrase_from_stream(grammar, +stream)).
:- typeof prolog_listing:(portray_clause(+stream, _), portray_clause(+stream, _, +options)).
:- typeof ansi_term:ansi_format(+_, +template, _).
:- typeof csv:(csv_read_file(+file, list(structure)), csv_read_file(+file, list(structure), +options),
               csv_write_file(+file, +list(structure))).
:- typeof json:(
    json_read(+stream, atomic | list | 'json'(list) | '@'(atom)), json_read(+stream, _, +options),
    json_read_dict(+stream, atomic | list | dict),
    json_read_dict(+stream, _, +options), json_write(+stream, +_), json_write(+stream, +_, +options),
    json_write_dict(+stream, +_), json_write_dict(+stream, +_, +options), atom_json_dict(whole(text), part(_), +options)
).
:- typeof memory_file:(
    new_memory_file(-blob), free_memory_file(+blob), open_memory_file(+blob, +atom, stream),
    open_memory_file(+blob, +atom, stream, +options), size_memory_file(+blob, integer),
    memory_file_to_atom(+blob, atom), memory_file_to_codes(+blob, codes), memory_file_to_string(+blob, string)
).
:- typeof process:(
    process_create(+file, +list, +options), process_wait(+_, atom | structure),
    process_wait(+_, atom | structure, +options), process_kill(+_), process_kill(+_, +(atom | integer))
).
:- typeof socket:(
    tcp_socket(-blob), tcp_close_socket(+_), tcp_bind(+_, _), tcp_listen(+blob, +integer), tcp_accept(+blob, blob, _),
    tcp_setopt(+blob, +option), tcp_open_socket(+blob, stream), tcp_open_socket(+blob, stream, stream),
    tcp_host_to_address(whole(atomic), part(structure))
).
:- typeof sgml:(
    load_structure(+_, list, +options), load_html(+_, list, +options), load_xml(+_, list, +options),
    new_sgml_parser(-_, +options), free_sgml_parser(+_), sgml_parse(+_, +options)
).
:- typeof uri:(
    uri_components(whole(text -> atom), part('uri_components'(_, _, _, _, _))),
    uri_data(key(atom, oneof([scheme, authority, path, search, fragment])), 'uri_components'(_, _, _, _, _), _),
    uri_encoded(+oneof([query_value, fragment, path, segment]), whole(text -> atom), part(text -> atom)),
    uri_query_components(whole(text -> atom), part(list -> list('='(atom, atom)))),
    uri_file_name(whole(text -> atom), part(text -> atom)),
    uri_normalized(+text, atom), uri_normalized(+text, +text, atom), uri_resolve(+text, +text, atom)
).
:- typeof zlib:(zopen(+stream, stream, +options), gzopen(+file, +atom, stream), gzopen(+file, +atom, stream, +options)).
:- typeof dcg_basics:(
    digit(integer | atom, list, list), digits(list(integer | atom), list, list), integer(integer, list, list), float(number, list, list),
    number(number, list, list), xinteger(integer, list, list), xdigit(integer, list, list), string(list, list, list),
    string_without(+text, list, list, list), nonblank(integer | atom, list, list),
    nonblanks(list(integer | atom), list, list),
    remainder(list, list, list), atom(+_, list, list)
).

:- typeof clpfd:(
    '#='(fd, fd), '#\\='(fd, fd), '#<'(fd, fd), '#>'(fd, fd), '#=<'(fd, fd), '#>='(fd, fd), '#<==>'(fd, fd),
    '#==>'(fd, fd), '#<=='(fd, fd), '#/\\'(fd, fd), '#\\/'(fd, fd), '#\\'(fd), in(integer, +fd),
    ins(+list(integer), +fd), indomain(integer), label(+list(integer)), labeling(+list(option), +list(integer)),
    all_different(+list(integer)), all_distinct(+list(integer)), sum(+list(integer), +atom, fd),
    scalar_product(+list(integer), +list(integer), +atom, fd), element(integer, +list(integer), integer),
    tuples_in(+list(list(integer)), +list(list(integer))), global_cardinality(+list(integer), +pairs(integer, integer)),
    circuit(+list(integer)), chain(+list(integer), +atom), lex_chain(+list(list(integer))),
    serialized(+list(integer), +list(integer)), cumulative(+list(structure)), transpose(+list(list), list(list)),
    zcompare(order, integer, integer), fd_inf(integer, integer | 'inf'), fd_sup(integer, integer | 'sup'),
    fd_size(integer, integer | 'sup'), fd_dom(integer, fd)
).
