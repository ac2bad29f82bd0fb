//! The classes of characters, by their Unicode categories.

use unicode_properties::{GeneralCategory as Category, GeneralCategoryGroup as Group, UnicodeGeneralCategory};

pub fn is_symbol(c: char) -> bool {
    match c {
        '#' | '$' | '&' | '*' | '+' | '-' | '.' | '/' | ':' | '<'..='@' | '\\' | '^' | '~' => true,
        _ => !c.is_ascii() && matches!(c.general_category_group(), Group::Symbol | Group::Punctuation),
    }
}

pub fn starts_word(c: char) -> bool {
    match c.is_ascii() {
        true => c.is_ascii_alphabetic() || c == '_',
        false => c.general_category_group() == Group::Letter || c.general_category() == Category::LetterNumber,
    }
}

pub fn continues_word(c: char) -> bool {
    use Category::{ConnectorPunctuation, DecimalNumber, NonspacingMark, SpacingMark};
    starts_word(c)
        || matches!(c.general_category(), DecimalNumber | NonspacingMark | SpacingMark | ConnectorPunctuation)
}

/// The zero of a decimal digit's script. Unicode keeps each script's digits in a row of ten.
pub fn zero_of(digit: char) -> Option<char> {
    if digit.is_ascii() {
        return digit.is_ascii_digit().then_some('0');
    }
    let is_digit = |c: &char| c.general_category() == Category::DecimalNumber;
    let earlier = ('\0'..=digit).rev().take_while(is_digit).count().checked_sub(1)?;
    char::from_u32(digit as u32 - earlier as u32 % 10)
}

/// Whether an atom can only be written in quotes.
pub fn needs_quotes(name: &str) -> bool {
    let is_word =
        name.starts_with(|c: char| starts_word(c) && c != '_' && !c.is_uppercase()) && name.chars().all(continues_word);
    let is_symbols = name.chars().all(|c| c.is_ascii() && is_symbol(c)) && !name.starts_with("/*");
    matches!(name, "" | ".") || !(is_word || is_symbols || matches!(name, "!" | ";"))
}
