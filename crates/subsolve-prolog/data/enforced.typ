% What the built-ins really refuse, where the other files say what they are meant for. Only these make errors.
%
% A goal cannot succeed if the outermost level of an argument is not of its type, and has bound the argument if it has
% succeeded. `+` marks an argument that cannot be unbound. tools/check_prolog.py runs goals in swipl to confirm this.

:- typeof (
    atom(+atom), integer(+integer), float(+float), number(+number), string(+string), atomic(+atomic),
    compound(+compound), is_list(+list),

    is(number, expression), '<'(expression, expression), '>'(expression, expression), '=<'(expression, expression),
    '>='(expression, expression), '=:='(expression, expression), '=\\='(expression, expression),
    succ(whole(integer), part(integer)), plus(part(number), part(number), whole(number)),
    between(+integer, +(integer | atom), integer), divmod(+integer, +integer, integer, integer),

    functor(whole(_), part(atomic), part(integer)), arg(integer, +compound, _), '=..'(whole(_), part(list)),
    compound_name_arity(whole(compound), part(_), part(integer)),
    compound_name_arguments(whole(compound), part(_), part(list)), compare(order, _, _),
    setarg(+integer, +compound, _), nb_setarg(+integer, +compound, _), term_variables(_, list),
    nb_setval(+(atomic | []), _), nb_getval(+(atomic | []), _), b_setval(+(atomic | []), _), b_getval(+(atomic | []), _),

    length(list, integer), memberchk(_, list), sort(+list, list), msort(+list, list), keysort(+list, list),
    sort(+_, +atom, +list, list), findall(_, _, list), bagof(_, _, list), setof(_, _, list),

    atom_codes(whole(text), part(text)), atom_chars(whole(text), part(text)), char_code(whole(text), part(integer)),
    atom_length(+text, integer), atom_number(whole(text), part(number)), number_codes(whole(text), part(text)),
    number_chars(whole(text), part(text)), atom_string(whole(text), part(text)),
    number_string(whole(text), part(text)), atom_concat(part(atomic), part(atomic), whole(atomic)),
    atomic_list_concat(+list, atomic), atomic_list_concat(part(list), +text, whole(text)), upcase_atom(+text, text),
    downcase_atom(+text, text), sub_atom(+text, integer, integer, integer, text),
    sub_string(+text, integer, integer, integer, text), string_concat(part(text), part(text), whole(text)),
    string_length(+text, integer), string_chars(whole(text), part(text)), string_codes(whole(text), part(text)),
    string_lower(+text, text), string_upper(+text, text), split_string(+text, +text, +text, list),

    get_dict(atomic | [], +(dict | list), _), put_dict(+_, +(dict | list), dict), put_dict(+_, +(dict | list), _, dict),
    dict_pairs(dict | list, _, _),

    assert(+_), asserta(+_), assertz(+_), retract(+_), retractall(+_), throw(+_),

    open(+_, +atom, stream), open(+_, +atom, stream, +(list | dict)), close(+(stream | structure)), nl(+(stream | structure)),
    write(+(stream | structure), _), writeln(+(stream | structure), _), tab(expression), get_time(float)
) is enforced.

:- typeof lists:(
    member(_, list), append(list, _, _), append(+list, _), select(_, list, _), selectchk(_, list, _),
    nth0(integer, list, _), nth1(integer, list, _), last(list, _), reverse(list, list), permutation(list, list),
    sum_list(list, number), max_list(list, _), min_list(list, _), numlist(+integer, +integer, list),
    list_to_set(+list, list), subtract(list, _, list), intersection(list, _, list), delete(list, _, list),
    same_length(list, list)
) is enforced.

:- typeof apply:(
    maplist(_, list), maplist(_, list, list), maplist(_, list, list, list), include(_, list, list),
    exclude(_, list, list), foldl(_, list, _, _)
) is enforced.

:- typeof pairs:(pairs_keys_values(list, list, list), pairs_keys(list, list), pairs_values(list, list)) is enforced.

:- typeof assoc:(get_assoc(_, +assoc, _), put_assoc(_, +assoc, _, assoc), list_to_assoc(+list, assoc)) is enforced.
