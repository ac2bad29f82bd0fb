//! The tutorial's checker on its sample program, on good ones and on faulty ones.

use subsolve_source::Source;

const ZOO: &str = include_str!("../zoo.txt");
const MORE: &str = "
class Box<T>(val item: T) {
    fun set(other: T)
    fun <R> map(step: (T) -> R): Box<R> = Box(step(this.item))
    fun pick(flag: Boolean): Int
    fun pick(name: String): T
}
fun anything(): Any?
fun stray(): Cat | Dog | Null
fun some(): Box<*>
fun sink(): Box<in Cat>
";

fn check(text: &str) -> Vec<Result<String, String>> {
    let results = checker::check(&Source::new("zoo.txt", text));
    results.into_iter().map(|result| result.map_err(|error| error.to_string())).collect()
}

/// What the text adds to the good part of the sample.
fn after_the_zoo(text: &str) -> Vec<Result<String, String>> {
    let good = ZOO.split("// These are errors.").next().unwrap().to_owned() + MORE;
    let (known, mut all) = (check(&good), check(&(good + text)));
    all.retain(|result| !known.contains(result));
    all
}

fn assert_types(cases: &[(&str, &str)]) {
    for (value, ty) in cases {
        assert_eq!(after_the_zoo(&format!("val x = {value}")), [Ok(format!("x: {ty}"))], "{value}");
    }
}

fn assert_errors(cases: &[(&str, &str)]) {
    for (text, cause) in cases {
        let found = after_the_zoo(text);
        let [Err(error)] = &found[..] else { panic!("{text}: {found:?}") };
        assert!(error.contains(cause) && error.contains("zoo.txt:"), "{text}: {error}");
    }
}

#[test]
fn the_sample_has_its_types_and_then_its_errors() {
    let (types, errors): (Vec<_>, Vec<_>) = check(ZOO).into_iter().partition(Result::is_ok);
    let wanted = [
        "tom: Cat",
        "rex: Dog",
        "both: List<Cat | Dog>",
        "lengths: List<Int>",
        "lives: Int",
        "litter: MutableList<out Pet>?",
        "first: Pet?",
        "name: String",
        "shelter: MutableList<Pet>",
        "copied: Unit",
        "cage: Cage<out Pet>",
        "caged: Pet",
    ];
    assert_eq!(types.into_iter().flatten().collect::<Vec<_>>(), wanted);
    let wanted = [
        ("42:20", "and must be below `Int`"),
        ("43:16", "for `(Pet) -> String`, `Null` is not below `Pet`"),
        ("44:16", "whose field `lvies` it lacks (the nearest is `lives`)"),
        ("45:26", "of the field `swap` of `cage`, and must be below `Nothing`"),
        ("46:30", "`MutableList<Pet>` is not below `MutableList<Cat>`"),
        ("47:42", "`Dog` flows through `animal`, and must be below `Cat`"),
    ];
    assert_eq!(errors.len(), wanted.len());
    for (error, (place, cause)) in errors.into_iter().filter_map(Result::err).zip(wanted) {
        assert!(error.contains(&format!("zoo.txt:{place}")) && error.contains(cause), "{error}");
    }
}

#[test]
fn the_tutorial_shows_real_output() {
    let output: String = check(ZOO).into_iter().map(|result| result.unwrap_or_else(|error| error) + "\n").collect();
    let tutorial = include_str!("../../../docs/checker.md").replace("examples/checker/zoo.txt", "zoo.txt");
    let shown: Vec<&str> = tutorial.split("```text\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(!shown.is_empty() && shown.iter().all(|block| output.contains(block)), "{output}");
}

#[test]
fn null_is_added_and_taken_away() {
    assert_types(&[
        ("if (true) tom else null", "Cat?"),
        ("stray()?.name", "String?"),
        ("stray() ?: tom", "Cat | Dog"),
        ("anything()!!", "Any"),
        ("listOf(1, null).map { it ?: 0 }", "List<Int>"),
        ("first.orElse(tom)", "Pet"),
        ("if (first != null) first.name else 0", "Int | String"),
        ("if (true) ({ n: Int -> n }) else null", "((Int) -> Int)?"),
    ]);
    assert_errors(&[
        ("val x = first.name", "`Null` flows through `first`"),
        ("val x = if (first == null) first.name else 0", "`Null`"),
        ("val x: Any = anything()", "must be below `Any`"),
        ("fun <T> same(x: T): Any = x", "`T` flows through `x`, and must be below `Any`"),
    ]);
}

#[test]
fn a_branch_knows_what_the_tests_have_shown() {
    assert_types(&[
        ("stray().let { when (it) { is Cat -> it.lives; is Dog -> it.name; null -> 0 } }", "Int | String"),
        ("stray().let { if (it is Cat) error(\"\") else it }", "Dog?"),
        ("when (caged) { is Furry -> caged; else -> tom }", "Furry & Pet"),
        ("when { 1 < 2 -> tom; else -> { val other = rex; other } }", "Cat | Dog"),
        ("when (lives) { 1 -> 0.5; else -> 1.5 }", "Double"),
    ]);
    assert_errors(&[
        ("val x = when (stray()) { is Cat -> 1; is Dog -> 2 }", "`Null` flows through `stray()`"),
        ("val x = if (1) 2 else 3", "`Int` flows through `1`, and must be below `Boolean`"),
        ("fun f(): Int { println(1) }", "`Unit` flows through `}`, and must be below `Int`"),
    ]);
}

#[test]
fn variance_is_kept_on_classes_and_at_uses() {
    assert_types(&[
        ("some().item", "Any?"),
        ("sink().set(tom)", "Unit"),
        ("sink()", "Box<in Cat>"),
        ("some()", "Box<*>"),
        ("(if (true) Box(tom) else Box(rex)).item", "Dog | Cat"),
        ("listOf(listOf(1), listOf())", "List<List<Int>>"),
    ]);
    assert_eq!(after_the_zoo("val x: List<*> = both"), [Ok("x: List<Any?>".to_owned())]);
    assert_errors(&[
        ("val x = sink().set(rex)", "`Dog`"),
        ("val x: Cat = sink().item", "must be below `Cat`"),
        ("val x = some().set(1)", "must be below `Nothing`"),
        ("val x = copy(shelter, mutableListOf(tom).let { it: MutableList<Cat> -> it })", "must be below `Cat`"),
        ("val empty = mutableListOf().let { it: MutableList<Int> -> it.add(\"\") }", "`String`"),
        ("interface Tap<out T> { fun fill(item: T) }", "against its variance"),
    ]);
}

#[test]
fn type_parameters_stay_within_their_bounds() {
    assert_types(&[("max(\"a\", \"b\")", "String"), ("Cage(tom)", "Cage<Cat>"), ("listOf()", "List<Nothing>")]);
    assert_eq!(after_the_zoo("fun <T : Pet & Furry, U : T> name(x: U, y: Cage<U>): String = x.name"), []);
    assert_errors(&[
        ("val x = Cage(1)", "must be below `Pet`"),
        ("fun f(cage: Cage<Int>)", "must be below `Pet`"),
        ("fun <T> f(cage: List<Cage<out T>>)", "must be below `Pet`"),
        ("class Pen : Cage<String>", "must be below `Pet`"),
        ("fun <T : Pet> f(x: T): T = tom", "`Cat` flows through `tom`, and must be below `T`"),
        ("fun <T> least(a: T, b: T): T = if (a < b) a else b", "must be below `Comparable<"),
        ("fun <T : U, U : T> f()", "lead back to it"),
    ]);
}

#[test]
fn the_most_specific_overload_is_taken() {
    assert_types(&[
        ("describe(rex)", "String"),
        ("1 + 2", "Int"),
        ("1 + 2.5", "Double"),
        ("both.map { describe(it) }", "List<String>"),
        ("listOf(tom).map { describe(it) }", "List<Int>"),
        ("Box(tom).pick(\"\")", "Cat"),
        ("Box(tom).pick(true)", "Int"),
    ]);
    assert_errors(&[
        ("fun f(x: Pet): Int fun f(x: Furry): Int val x = f(tom)", "none is the most specific"),
        ("val x = 1 + \"a\"", "for `(Int, Int) -> Int`, `String` is not below `Int`"),
        ("val x = Cat(\"\")", "`(String, Int) -> Cat` is not below"),
    ]);
}

#[test]
fn lambdas_get_their_parameters_from_their_use() {
    assert_types(&[
        ("Box(tom).map { it.lives }.map { it * 2.0 }", "Box<Double>"),
        ("listOf(1, 2).fold(0) { sum, each -> sum + each }", "Int"),
        ("{ pet: Pet, n: Int -> pet.name + n }", "(Pet, Int) -> String"),
        ("{ pet -> rex.greet(pet) }", "(Pet) -> String"),
        ("{ 1 }()", "Int"),
    ]);
    assert_errors(&[
        ("val x = both.map { it.lives }", "`Dog`"),
        ("val x = both.filter { it.name }", "below `Boolean`"),
    ]);
}

#[test]
fn one_fault_gives_one_error() {
    assert_errors(&[("fun f(): Int { val a = tom.age; val b: Int = a + 1; return b }", "whose field `age` it lacks")]);
    assert_eq!(after_the_zoo("fun f(): Int { val a: Int = tom; println(a.name); return a }").len(), 2);
}

#[test]
fn faulty_programs_get_an_error_that_names_the_cause() {
    let (deep, wide) = ("{ x -> ".repeat(10_000), "1, ".repeat(30));
    assert_errors(&[
        ("class A : B class B : A", "cycle"),
        ("class Int", "`Int` is declared twice"),
        ("class Lion(val name: Int) : Pet", "`Lion`"),
        ("val x: List = 1", "no type `List` with 0 arguments"),
        ("val x: record = 1", "no type `record`"),
        ("val x = nothing", "there is no value `nothing`"),
        ("val x = nothing()", "there is no function `nothing`"),
        ("val x = return 1", "in no function"),
        ("val x = max(", "expected an expression"),
        ("val x = \"open", "does not end"),
        (&format!("val x = max({wide}1)"), "at most 22 parameters"),
        (&format!("val x = {deep}"), "nested too deeply"),
    ]);
}

#[test]
fn every_prefix_of_the_sample_gets_types_or_errors_with_places() {
    for (end, _) in ZOO.char_indices().step_by(7) {
        let errors = check(&ZOO[..end]).into_iter().filter_map(Result::err);
        errors.for_each(|error| assert!(error.contains("zoo.txt:"), "{error}"));
    }
}
