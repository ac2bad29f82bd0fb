//! Each rule's example, and what tells its faults from code that only looks like them.

use subsolve_prolog::Rule;

use crate::{breaks, passes, with_notes};

#[test]
fn each_rule_reports_its_example() {
    let is_missed = |rule: &&Rule| with_notes(rule.example()).reports.iter().all(|report| report.rule != **rule);
    assert_eq!(Rule::ALL.iter().filter(is_missed).collect::<Vec<_>>(), [&Rule::Syntax; 0]);
}

#[test]
fn a_goal_that_can_succeed_is_no_error() {
    for goal in ["length(L, N), atom_length(L, N)", "S = \"a\", _ is S + 1", "member(a, [a|b])", "append([], a, _)"] {
        breaks(&format!("p :- {goal}."), &[Rule::TypeMismatch]);
    }
    breaks("p :- ( member(a, b) -> fail ; true ).", &[Rule::TypeMismatch]);
    breaks("p :- member(a, b).", &[Rule::TypeError]);
}

#[test]
fn a_goal_is_meant_to_fail_unless_another_exception_is_awaited() {
    breaks("p :- \\+ member(a, b).", &[Rule::ExpectedFailure]);
    breaks("p :- catch(succ(a, _), error(type_error(_, _), _), true).", &[Rule::ExpectedFailure]);
    breaks("p :- E = error(existence_error(file, _), _), catch(succ(a, _), E, true).", &[Rule::TypeMismatch]);
}

#[test]
fn a_stray_clause_is_told_from_a_wrapper_and_a_neighbour() {
    breaks("sum([], 0). sum([X|Xs], A, S) :- B is A + X, sum(Xs, B, S).", &[Rule::StrayClause]);
    breaks(":- module(m, [w/1]). w([]). w([a|T]) :- w(T). w([b|T], _) :- w(T).", &[Rule::StrayClause]);
    passes("top([], M, M). top([X|Xs], A, M) :- B is max(A, X), top(Xs, B, M). top([X|Xs], M) :- top(Xs, X, M).");
    passes("likes(a, b). likes(c, d). lives(a, here).");
    passes("hint(a, 1). hnit(b, 2). hint(c, 3). p(G) :- G = hnit.");
}

#[test]
fn variables_that_differ_on_purpose_are_not_misspelt() {
    breaks("p(Result) :- length([], Reslut).", &[Rule::MisspeltVariable]);
    breaks("p(Request) :- print(Request), print(Requst).", &[Rule::MisspeltVariable]);
    passes("p(Name, Names, List1, List2, ListA, ListB, XPos, YPos, Node, Note, _Reslut, Result).");
}

#[test]
fn a_recursion_may_repeat_or_take_turns() {
    passes("again(_). again(X) :- again(X).");
    passes(":- table p/1. p(X) :- p(X). p(1).");
    passes("deal([], _, _, []). deal([X|A], B, C, [X|R]) :- deal(B, C, A, R).");
    breaks(
        "find([K-V|_], K, V, _). find([_|Rest], K, V, Log) :- print(K-V-Log), find(K, V, Log, Rest).",
        &[Rule::SwappedArguments],
    );
}

#[test]
fn names_show_swapped_arguments_and_fields() {
    let show = "show(size(Count, Unit), Bold, Framed) :- print([Count, Unit, Bold, Framed]).";
    breaks(&format!("{show} p(Unit, Count) :- show(size(Unit, Count), a, b)."), &[Rule::SwappedArguments]);
    breaks(&format!("{show} p(S, Framed, Bold) :- show(S, Framed, Bold)."), &[Rule::SwappedArguments]);
    passes("edge(From, To) :- print(From-To). back(From, To) :- edge(To, From).");
}

#[test]
fn a_knowledge_base_may_ask_for_what_it_lacks() {
    breaks("kind(swan) :- white. white. bird :- kind(goose).", &[Rule::MissingFact]);
    breaks("kind(swan) :- white. white. bird :- kind(sawn).", &[Rule::TypeError]);
    breaks("limit(none). p(N) :- limit(L), ( L = most(N) ; N = 0 ).", &[Rule::MissingFact]);
}

#[test]
fn only_the_standards_built_ins_are_protected() {
    breaks("p(X) :- print(X). nl.", &[Rule::BuiltInClause]);
    passes("append([], L, L). between(_, _, 0).");
    passes(":- redefine_system_predicate(write(_)). write(_).");
}

#[test]
fn a_fact_is_replaced_by_its_key() {
    let text = ":- dynamic age/2. set(Who, N) :- retractall(age(_, Who)), assertz(age(Who, N)).";
    breaks(text, &[Rule::SwappedArguments]);
    passes(&text.replace("retractall(", "retractall(age(Who, _)), retractall("));
}

#[test]
fn options_and_heads_need_their_bars() {
    breaks("p(F, S, Options) :- open(F, read, S, [type(binary), Options]).", &[Rule::CommaForBar]);
    breaks("w([]). w(H|T) :- print(H), w(T).", &[Rule::CommaForBar]);
    passes("w([]). w((A|B)) :- w(A), w(B).");
    passes("j(Ns, A) :- is_list(Ns), !, atomic_list_concat(Ns, A). j(N, A) :- atomic_list_concat([a, N], A).");
}

#[test]
fn a_table_of_strings_wants_no_atom() {
    breaks("kind(\"csv\"). p(Q) :- uri_query_components(Q, Ps), memberchk(as=K, Ps), kind(K).", &[Rule::TypeMismatch]);
    breaks(
        ":- use_module(library(http/json)). p(In, V) :- json_read(In, J), get_dict(k, J, V).",
        &[Rule::TypeMismatch],
    );
}

#[test]
fn an_argument_that_is_passed_through_keeps_its_type() {
    breaks("same(X, X). p(L) :- same(a, N), length(L, N).", &[Rule::TypeMismatch]);
    breaks("name(person(N, _), N). p(L) :- name(person(ann, 3), N), length(L, N).", &[Rule::TypeMismatch]);
}
