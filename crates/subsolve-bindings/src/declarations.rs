//! Declarations. Constructors go by name, and a type comes as its layers, arguments first.

use subsolve::{Feature, Head, Signature, SignatureBuilder, Variance};
use subsolve_text::Document;

use crate::Result;
use crate::import::{declared, patterns};
use crate::layer::Layer;

/// Constructors and their order. A faulty order is refused when a solver needs it.
pub struct Declarations {
    builder: SignatureBuilder,
    /// Until the next declaration.
    built: Option<Signature>,
    pub(crate) features: Vec<Feature>,
}

impl From<&Document> for Declarations {
    fn from(document: &Document) -> Declarations {
        let (signature, features) = (document.signature(), document.features().to_vec());
        Declarations { builder: signature.extend(), built: Some(signature.clone()), features }
    }
}

impl Declarations {
    /// Whether a constructor is declared.
    pub fn has(&self, name: &str) -> bool {
        self.builder.find(name).is_some()
    }

    /// Declares a constructor. Each label comes with the sign of its variance.
    pub fn declare(&mut self, name: &str, labels: &[(String, String)]) -> Result<()> {
        let variance = |sign: &str| {
            let all = [Variance::Co, Variance::Contra, Variance::Invariant];
            let found = all.into_iter().find(|variance| sign.chars().eq([variance.sign()]));
            found.ok_or_else(|| format!("a variance is \"+\", \"-\" or \"=\", not {sign:?}"))
        };
        let labels = labels.iter().map(|(label, sign)| Ok((label.as_str(), variance(sign)?)));
        match labels.collect::<Result<Vec<_>>>()? {
            labels if labels.is_empty() => self.change().constant(name),
            labels => self.change().constructor(name, labels),
        };
        Ok(())
    }

    /// Puts one constructor below another.
    pub fn order(&mut self, low: &str, high: &str) -> Result<()> {
        let (low, high) = (self.head(low)?, self.head(high)?);
        self.change().order(low, high);
        Ok(())
    }

    /// Gives a constructor the last of these layers as a supertype.
    pub fn supertype(&mut self, low: &str, layers: &[Layer]) -> Result<()> {
        let (low, mut patterns) = (self.head(low)?, patterns(layers, |name| self.builder.find(name))?);
        patterns.pop().into_iter().for_each(|whole| self.change().supertype(low, whole));
        Ok(())
    }

    /// Declares an alias, whose body is the last of these layers and may mention it.
    pub fn alias(&mut self, name: &str, parameters: &[String], layers: &[Layer]) -> Result<()> {
        if self.has(name) {
            return Err(format!("`{name}` is declared twice"));
        }
        // An alias without a body would spoil the order, so the body is tried first.
        patterns(layers, |other| self.builder.find(other).or((other == name).then_some(Head::FUNCTION)))?;
        let alias = self.change().alias(name, parameters.iter().map(String::as_str));
        let body = patterns(layers, |name| self.builder.find(name))?.pop();
        body.into_iter().for_each(|body| self.builder.define(alias, body));
        Ok(())
    }

    /// Makes a constant a literal type that widens, or else lets a head win a tie.
    pub fn rank(&mut self, name: &str, widens: bool) -> Result<()> {
        let head = self.head(name)?;
        if head.is_alias() || (widens && self.builder.labels(head).len() > 0) {
            return Err(format!("`{name}` is no {}", if widens { "constant" } else { "constructor" }));
        }
        if widens {
            self.change().widen(head)
        } else {
            self.change().favour(head)
        }
        Ok(())
    }

    /// Puts a constructor below, or above, all others.
    pub fn extremes(&mut self, bottom: Option<&str>, top: Option<&str>) -> Result<()> {
        let (bottom, top) = (bottom.map(|name| self.head(name)).transpose()?, top.map(|it| self.head(it)).transpose()?);
        self.change().order_others(bottom.as_slice(), top.as_slice(), &[]);
        Ok(())
    }

    fn head(&self, name: &str) -> Result<Head> {
        declared(name, self.builder.find(name))
    }

    fn change(&mut self) -> &mut SignatureBuilder {
        self.built = None;
        &mut self.builder
    }

    pub(crate) fn signature(&mut self) -> Result<&Signature> {
        let built = self.built.take().map_or_else(|| self.builder.clone().build(), Ok);
        Ok(self.built.insert(built.map_err(|error| error.message)?))
    }
}
