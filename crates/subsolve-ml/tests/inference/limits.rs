//! Large, deep and exploding programs. A test's thread has a small stack, so modest depths show any recursion.

use subsolve::{Budget, Unknown};
use subsolve_ml::{Options, Status, infer};
use subsolve_source::Source;

use crate::{inferred, last_type_with};

fn last_type(text: &str) -> String {
    last_type_with(&format!("type int <: float\n{text}"), &Options::default())
}

fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

#[test]
fn nesting_is_handled_up_to_its_limit() {
    let nested = |open: &str, close: &str, depth| format!("let x = {}1{}", open.repeat(depth), close.repeat(depth));
    assert_eq!(last_type(&nested("(", ")", 200_000)), "int");
    for (open, close) in [("1 + ", ""), ("let x = ", " in x"), ("if true then 1 else ", ""), ("succ (", ")")] {
        assert_eq!(last_type(&nested(open, close, 20_000)), "int");
    }
    assert_eq!(last_type(&nested("[", "]", 20_000)), format!("int{}", " list".repeat(20_000)));
    let error = infer(&Source::new("deep.ml", nested("(", ")", 250_001)), &Options::default(), &Budget::default());
    assert!(error.unwrap_err().message.contains("deeper than the limit of 250000"));
}

#[test]
fn long_lists_wide_records_and_tall_orders_are_handled() {
    assert_eq!(last_type(&format!("let x = [{}0.5]", "1; ".repeat(200_000))), "float list");
    assert_eq!(
        last_type(&format!("let r = {{{}}} let x = r.f777", numbered(50_000, |at| format!("f{at} = {at}; ")))),
        "int"
    );
    let chain = numbered(100_000, |at| format!("type c{} <: c{at}\n", at + 1));
    assert_eq!(last_type(&format!("{chain} val low : c100000 let high : c0 = low")), "c0");
}

#[test]
fn a_ground_type_that_doubles_is_shared() {
    let text = format!("let x0 = 1 {}", numbered(100, |at| format!("let x{} = x{at}, x{at} ", at + 1)));
    let ty = last_type(&text);
    assert!(ty.len() < 5_000 && ty.contains(" as 'a"), "{ty}");
}

#[test]
fn what_must_double_meets_a_limit() {
    let types = format!("let f0 x = x, x {}", numbered(40, |at| format!("let f{} x = f{at} (f{at} x) ", at + 1)));
    let modules = format!(
        "module M0 = struct let x = 1 end {}",
        numbered(40, |at| format!("module M{} = struct open M{at} include M{at} include M{at} end ", at + 1))
    );
    for (text, why) in [(format!("let x = {} 1", types.replace(" let", " in let") + "in"), "size"), (modules, "names")]
    {
        let status = inferred(&text, &Options::default()).status;
        assert!(matches!(status, Status::Unknown(Unknown::Limit(limit)) if limit.contains(why)), "{status:?}");
    }
}

#[test]
fn errors_are_capped_and_the_last_says_so() {
    let errors = inferred(&format!("let x = [{}]", "undefined; ".repeat(5_000)), &Options::default()).errors;
    assert_eq!((errors.len(), &errors[999].notes[..]), (1_000, &["checking stops after 1000 errors".to_owned()][..]));
}

#[test]
fn a_cancelled_run_claims_no_types() {
    let source = Source::new("test.ml", "let x = 1\n".repeat(10_000));
    let inferred = infer(&source, &Options::default(), &Budget::unlimited().cancel_when(|| true)).unwrap();
    assert_eq!((inferred.status, inferred.bindings.len()), (Status::Unknown(Unknown::Cancelled), 0));
}

#[test]
fn a_run_that_stops_after_an_error_says_so() {
    let text = format!("let x = undefined\n{}", "let x = [1]\n".repeat(10_000));
    let polls = std::sync::atomic::AtomicUsize::new(0);
    let budget = Budget::unlimited().cancel_when(move || polls.fetch_add(1, std::sync::atomic::Ordering::Relaxed) > 2);
    let inferred = infer(&Source::new("test.ml", text), &Options::default(), &budget).unwrap();
    assert_eq!((&inferred.status, &inferred.stopped), (&Status::Untypable, &Some(Unknown::Cancelled)));
    assert!(inferred.text(false, ToString::to_string).contains("the rest of the program is not checked"));
}
