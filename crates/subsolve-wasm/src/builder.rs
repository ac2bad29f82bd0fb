//! Declarations and a solver, as classes. Their methods are those of `subsolve_bindings`.

use subsolve_bindings::{Layer, Result};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::input::{Input, Options};
use crate::{parse, refusal, rendered};

#[wasm_bindgen]
pub struct Declarations(subsolve_bindings::Declarations, Vec<String>);

#[wasm_bindgen]
impl Declarations {
    #[wasm_bindgen(constructor)]
    pub fn new(input: &Input) -> Result<Declarations> {
        let document = input.document(&Options::default()).map_err(refusal)?;
        Ok(Declarations((&document).into(), rendered(document.warnings())))
    }

    pub fn warnings(&self) -> Vec<String> {
        self.1.clone()
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.has(name)
    }

    pub fn declare(&mut self, name: &str, labels: &str) -> Result<()> {
        self.0.declare(name, &parse::<Vec<_>>(labels)?)
    }

    pub fn order(&mut self, low: &str, high: &str) -> Result<()> {
        self.0.order(low, high)
    }

    pub fn supertype(&mut self, low: &str, layers: &str) -> Result<()> {
        self.0.supertype(low, &parse::<Vec<Layer>>(layers)?)
    }

    pub fn alias(&mut self, name: &str, parameters: Vec<String>, layers: &str) -> Result<()> {
        self.0.alias(name, &parameters, &parse::<Vec<Layer>>(layers)?)
    }

    pub fn rank(&mut self, name: &str, widens: bool) -> Result<()> {
        self.0.rank(name, widens)
    }

    pub fn extremes(&mut self, bottom: Option<String>, top: Option<String>) -> Result<()> {
        self.0.extremes(bottom.as_deref(), top.as_deref())
    }
}

#[wasm_bindgen]
pub struct Solver(subsolve_bindings::Solver);

#[wasm_bindgen]
impl Solver {
    #[wasm_bindgen(constructor)]
    pub fn new(declarations: &mut Declarations, recursive: bool) -> Result<Solver> {
        subsolve_bindings::Solver::new(&mut declarations.0, recursive).map(Solver)
    }

    pub fn follow(&mut self, declarations: &mut Declarations) -> Result<()> {
        self.0.follow(&mut declarations.0)
    }

    pub fn add(&mut self, sides: &str, relation: &str, origin: usize) -> Result<()> {
        self.0.add(&parse(sides)?, relation, origin)
    }

    pub fn prefer(&mut self, name: &str, low: bool) {
        self.0.prefer(name, low);
    }

    pub fn snapshot(&mut self) {
        self.0.snapshot();
    }

    #[wasm_bindgen(js_name = endSnapshot)]
    pub fn end_snapshot(&mut self, keep: bool) -> Result<()> {
        self.0.end_snapshot(keep)
    }

    pub fn solve(&self, options: &str) -> Result<String> {
        Ok(self.0.solve(&parse::<Options>(options)?).json())
    }

    pub fn ask(&mut self, request: &str, options: &str) -> Result<String> {
        self.0.ask(request, &parse::<Options>(options)?)
    }
}
