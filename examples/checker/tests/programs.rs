//! The tutorial's checker on its sample program, and on faulty ones.

use subsolve_source::Source;

const ZOO: &str = include_str!("../zoo.txt");

fn check(text: &str) -> Vec<Result<String, String>> {
    let results = checker::check(&Source::new("test", text));
    results.into_iter().map(|result| result.map_err(|error| error.to_string())).collect()
}

fn last_after_the_zoo(text: &str) -> Result<String, String> {
    check(&format!("{ZOO}{text}")).pop().unwrap()
}

#[test]
fn the_sample_has_its_types_and_then_its_errors() {
    let (types, errors): (Vec<_>, Vec<_>) = check(ZOO).into_iter().partition(Result::is_ok);
    let wanted = [
        "largest: Real",
        "doubled: Real",
        "letters: List(Char)",
        "same: '_1 -> '_1",
        "both: List(Int)",
        "brushed: List(Furry)",
    ];
    assert_eq!(types.into_iter().flatten().collect::<Vec<_>>(), wanted);
    let places = ["test:36:17", "test:37:19", "test:38:12", "test:39:40"];
    assert_eq!(errors.len(), places.len());
    for (error, place) in errors.into_iter().filter_map(Result::err).zip(places) {
        assert!(error.contains(place), "{error}");
    }
}

#[test]
fn a_join_follows_the_use_of_the_value() {
    let both = "if (less(1, 2)) tom else rex";
    assert_eq!(
        last_after_the_zoo(&format!("fun walk(pet: Pet): Int let a: Seq<Pet> = pair({both}, tom)")).unwrap(),
        "a: Seq(Pet)"
    );
    assert_eq!(last_after_the_zoo(&format!("let a = brush({both})")).unwrap(), "a: Furry");
    let error = last_after_the_zoo("fun care<T: Pet & Furry>(a: T, b: T): T let a = care(tom, rex)").unwrap_err();
    assert!(error.contains("no type lies between"), "{error}");
}

#[test]
fn a_self_typed_class_is_not_widened_past_its_bound() {
    let classes =
        "class Shape class Disc : Shape, Ord<Disc> class Tile : Shape, Ord<Tile> fun disc: Disc fun tile: Tile";
    assert_eq!(last_after_the_zoo(&format!("{classes} let a = max(disc, disc)")).unwrap(), "a: Disc");
    assert!(last_after_the_zoo(&format!("{classes} let a = max(disc, tile)")).is_err());
}

#[test]
fn faulty_programs_get_an_error_that_names_the_cause() {
    let deep = format!("let a = {}1", "x => ".repeat(10_000));
    for (text, cause) in [
        ("class Box<+T> : Ord<T>", "against its variance"),
        ("class Real : Int", "cycle"),
        ("let a: List = 1", "no type `List` with 0 arguments"),
        ("let a = nothing", "`nothing` is not defined"),
        ("let a = x => x(x)", "no finite type"),
        ("let a = twice(", "expected an expression"),
        (&deep, "nested too deeply"),
    ] {
        let error = last_after_the_zoo(text).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}
