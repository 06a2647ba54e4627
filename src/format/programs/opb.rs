//! The OPB format of the pseudo-Boolean competitions (Roussel and Manquinho, 2016).

use super::lexer::{Kind, Lexer, Relation};
use super::listing::{End, Factor, Listing, Polynomial, Range, Read, Row, fault, number};
use crate::format::fraction::Fraction;
use crate::format::limits;

pub(super) fn read(text: &str) -> Read<'_, Listing<'_>> {
    let (mut lexer, mut listing) = (Lexer::new(text, '*'), Listing::default());
    if lexer.token.text == "soft" || lexer.token.text == "[" {
        return fault(lexer.token.text, "soft constraints (the WBO format) are not supported");
    }
    listing.is_maximum = lexer.eat("max");
    if listing.is_maximum || lexer.eat("min") {
        lexer.expect(":")?;
        listing.objective = sum(&mut lexer, &mut listing)?;
        lexer.expect(";")?;
    }
    while lexer.token.kind != Kind::End {
        let (at, sum) = (lexer.token.text, sum(&mut lexer, &mut listing)?);
        if matches!(lexer.token.text, "<" | ">") {
            return lexer.expected("`>=`, `<=` or `=`");
        }
        let Some(relation) = lexer.relation() else { return lexer.expected("a term, `>=`, `<=` or `=`") };
        let Some(end) = coefficient(&mut lexer)?.map(End::At) else { return lexer.expected("a number") };
        let low = if relation == Relation::AtMost { End::Below } else { end.clone() };
        let high = if relation == Relation::AtLeast { End::Above } else { end };
        lexer.expect(";")?;
        listing.rows.push(Row { at, is_named: false, sum, range: Range { low, high }, condition: None });
    }
    listing.columns.iter_mut().for_each(|column| (column.is_integer, column.is_binary) = (true, true));
    listing.unused_bits = unused_bits(text, &listing)?;
    Ok(listing)
}

fn coefficient<'a>(lexer: &mut Lexer<'a>) -> Read<'a, Option<Fraction>> {
    match (lexer.signs(), lexer.take(Kind::Number)) {
        (None, None) => Ok(None),
        (Some(_), None) => lexer.expected("a number"),
        (signs, Some(word)) => Ok(Some(if signs == Some(true) { number(word)?.negated() } else { number(word)? })),
    }
}

fn sum<'a>(lexer: &mut Lexer<'a>, listing: &mut Listing<'a>) -> Read<'a, Polynomial> {
    let mut sum = Polynomial::default();
    while let Some(a) = coefficient(lexer)? {
        let mut factors = Vec::new();
        while let Some(word) = lexer.take(Kind::Name) {
            let name = word.strip_prefix('~').unwrap_or(word);
            if name.is_empty() || name.starts_with('~') {
                return fault(word, "expected a variable after `~`");
            }
            factors.push(Factor { column: listing.column(name)?, is_negated: name.len() < word.len() });
        }
        match factors[..] {
            [Factor { column, is_negated: false }] => sum.linear.push((column, a)),
            _ => sum.products.push((factors, a)),
        }
    }
    Ok(sum)
}

/// The header declares `x1` to `xN`. Those that occur nowhere still double the solutions.
fn unused_bits<'a>(text: &'a str, listing: &Listing) -> Read<'a, Vec<String>> {
    let header = text.trim_start().lines().next().and_then(|line| line.split_once("#variable="));
    let Some(word) = header.and_then(|header| header.1.split_whitespace().next()) else { return Ok(Vec::new()) };
    let Some(count) = word.parse().ok().filter(|&count| count <= limits::EXPANSION) else {
        return fault(word, format!("expected a number of variables up to {}", limits::EXPANSION));
    };
    let is_declared = |name: &str| {
        name.strip_prefix('x').and_then(|digits| digits.parse().ok()).is_some_and(|n: usize| (1..=count).contains(&n))
    };
    if !listing.columns.iter().all(|column| is_declared(column.name)) {
        return Ok(Vec::new());
    }
    Ok((1..=count).map(|n| format!("x{n}")).filter(|name| listing.find(name).is_none()).collect())
}
