//! A sum of multiples of definitions, which gives an equation (Farkas, 1902).

use std::collections::BTreeMap;

use crate::Checked;
use crate::definition::{Definition, Expansion};
use crate::domains::Domains;
use crate::form::Form;
use crate::number::Int;
use crate::variables::Var;

/// A form that is 0 in all solutions within the domains: each multiplier times what its variable equals, less that variable.
pub fn add_up(multipliers: &Form, definitions: &[Option<Definition>], domains: &Domains) -> Checked<Form> {
    let (mut terms, mut constant) = (Vec::new(), Int::ZERO);
    let mut products: BTreeMap<[Var; 2], Int> = BTreeMap::new();
    for (var, factor) in &multipliers.terms {
        let expansion = definitions[*var].as_ref().and_then(|known| known.rule.expansion(known, domains));
        let Expansion { form, product } = expansion.ok_or("one of its variables has no equation here")?;
        terms.extend(form.terms.iter().map(|(var, coefficient)| (*var, factor * coefficient)));
        terms.push((*var, -factor));
        constant += factor * form.constant;
        if let Some(pair) = product {
            *products.entry(pair).or_default() += factor;
        }
    }
    for ([a, b], factor) in products.into_iter().filter(|product| !product.1.is_zero()) {
        let term = match (domains.bounds(a).fixed(), domains.bounds(b).fixed()) {
            (Some(value), _) => (b, factor * value),
            (_, Some(value)) => (a, factor * value),
            _ => return Err("it leaves a product without a fixed factor".into()),
        };
        terms.push(term);
    }
    Ok(Form::new(terms, constant))
}
