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
:- type type_name = oneof([integer, atom, atomic, callable, list, compound, nonneg, positive_integer, boolean, bool,
    number, float, string, var, nonvar, ground, text, codes, chars, pair, dict]).
:- type character_class = oneof([alnum, alpha, csym, csymf, ascii, white, cntrl, digit, space, lower, upper, punct,
    graph, print, end_of_line, newline, period, quote, paren]).
:- type predicate_flag = oneof([defined, visible, built_in, foreign, static, undefined, exported, tabled, incremental,
    transparent, (dynamic), (multifile), (discontiguous), (thread_local)]).
:- type load_context = oneof([module, file, source, directory, dialect, stream, term, term_position, variable_names]).
:- type prolog_flag = oneof([argv, bounded, max_integer, min_integer, double_quotes, back_quotes, unknown, occurs_check,
    optimise, debug_on_error, verbose_load, encoding, iso, threads, unix, windows, apple, dialect, version, home,
    executable, cpu_count, stack_limit, table_space, gc, last_call_optimisation, generate_debug_info, access_level,
    answer_write_options, toplevel_prompt, tty_control, color_term, xref, autoload, prefer_rationals, float_format, gui,
    debug]).

% Arithmetic. A variable in an expression may hold an expression. SWI-Prolog also takes a string of one character
% for its code, but a string in a variable is far more often a number that was never parsed.
:- type integral = ( integer | structure | 'max_tagged_integer' | 'min_tagged_integer' | 'max_integer'
                   | 'min_integer' | 'realtime' | 'cputime' | 'maxint' | 'minint' ).
:- type evaluable = ( integral | float | 'pi' | 'e' | 'inf' | 'infinite' | 'nan' | 'epsilon' | 'random_float'
                    | 'random' ).

% evaluable(Functions, Operands, Result). A result of `_` is an integer if the operands are.
:- evaluable([(+)/1, (-)/1, (+)/2, (-)/2, (*)/2, abs/1, sign/1, min/2, max/2, eval/1, plus/2, succ/1, numerator/1,
              denominator/1, rational/1, rationalize/1], number, _).
:- evaluable([(/)/2, (**)/2, (^)/2, pow/2, rdiv/2, minr/2, maxr/2, cmpr/2, copysign/2, nexttoward/2,
              float_integer_part/1, float_fractional_part/1], number, number).
:- evaluable([(//)/2, mod/2, rem/2, div/2, gcd/2, lcm/2, (>>)/2, (<<)/2, (/\)/2, (\/)/2, xor/2, (\)/1, msb/1, lsb/1,
              popcount/1, getbit/2, powm/3, random/1, trailing_zeros/1, max_tagged_integer/0, min_tagged_integer/0,
              max_integer/0, min_integer/0, maxint/0, minint/0, realtime/0], integer, integer).
:- evaluable([integer/1, round/1, truncate/1, trunc/1, floor/1, ceiling/1, ceil/1, cmpflags/2], number, integer).
:- evaluable([float/1, sqrt/1, sin/1, cos/1, tan/1, cot/1, asin/1, acos/1, atan/1, atan/2, atan2/2, acot/1, sinh/1,
              cosh/1, tanh/1, asinh/1, acosh/1, atanh/1, acoth/1, exp/1, log/1, log/2, log2/1, log10/1, lgamma/1, erf/1,
              erfc/1, pi/0, e/0, inf/0, infinite/0, nan/0, epsilon/0, random/0, random_float/0, cputime/0], number, float).
:- evaluable([roundtoward/2], _, number).

