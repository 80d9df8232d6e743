//! `format`: the directives of SRFI 28, and the common ones of Common Lisp.

use super::{Style, check_growth, print};
use crate::machine::{Cx, Fault, Outcome};
use crate::number;
use crate::value::{Str, Word};
use num_traits::ToPrimitive;

/// `~width,precision@letter`, where all but the letter may be left out.
struct Directive {
    width: usize,
    /// The precision of `~f`.
    precision: Option<u16>,
    /// What `~5,'0d` pads with.
    padding: char,
    has_at_sign: bool,
    letter: char,
}

/// Takes the digits at the start of `rest`.
fn take_number<T: std::str::FromStr>(rest: &mut &[char]) -> Option<T> {
    let count = rest.iter().take_while(|c| c.is_ascii_digit()).count();
    let number = String::from_iter(&rest[..count]).parse().ok()?;
    *rest = &rest[count..];
    Some(number)
}

impl Directive {
    /// Takes the directive that follows a tilde.
    fn take(rest: &mut &[char]) -> Option<Directive> {
        let width = take_number(rest).unwrap_or(0);
        let (mut precision, mut padding) = (None, ' ');
        match *rest {
            [',', '\'', c, after @ ..] => (padding, *rest) = (*c, after),
            [',', after @ ..] => {
                *rest = after;
                precision = Some(take_number(rest)?);
            }
            _ => {}
        }
        let has_at_sign = rest.first() == Some(&'@');
        *rest = &rest[usize::from(has_at_sign)..];
        let letter = rest.split_off_first()?.to_ascii_lowercase();
        Some(Directive { width, precision, padding, has_at_sign, letter })
    }

    fn render(&self, cx: &Cx, value: Word) -> Outcome<String> {
        let mut text = match (self.letter, self.precision.zip(approximate(value))) {
            ('f', Some((digits, x))) if x.is_finite() => format!("{x:.*}", usize::from(digits)),
            ('b', _) if value.is_number() => number::format(value, 2),
            ('o', _) if value.is_number() => number::format(value, 8),
            ('x', _) if value.is_number() => number::format(value, 16),
            _ => {
                let style =
                    if matches!(self.letter, 's' | 'w') { Style::WRITE } else { Style::DISPLAY };
                let mut text = String::new();
                print(cx, value, style, &mut text, &mut |text| check_growth(cx, text.len()))?;
                text
            }
        };
        let is_numeric = "dboxf".contains(self.letter);
        if is_numeric && self.has_at_sign && !text.starts_with(['+', '-']) {
            text.insert(0, '+');
        }
        check_growth(cx, self.width)?;
        let missing = self.width.saturating_sub(text.chars().count());
        let padding = String::from_iter(std::iter::repeat_n(self.padding, missing));
        Ok(if is_numeric || self.has_at_sign { padding + &text } else { text + &padding })
    }
}

fn approximate(value: Word) -> Option<f64> {
    let integer =
        |n: Word| n.as_fixnum().map(|n| n as f64).or_else(|| n.as_bignum()?.to_big().to_f64());
    match value.as_ratnum() {
        Some(ratio) => Some(integer(ratio.numerator())? / integer(ratio.denominator())?),
        None => value.as_flonum().or_else(|| integer(value)),
    }
}

pub fn format(cx: &Cx, template: Str, mut arguments: &[Word]) -> Outcome<String> {
    let misuse = |message: &'static str| Fault::assertion(message, &[template.word()]);
    cx.check_text(template.chars())?;
    let (mut text, mut rest) = (String::new(), template.chars());
    while let Some(&c) = rest.split_off_first() {
        if c != '~' {
            text.push(c);
            continue;
        }
        let directive = Directive::take(&mut rest).ok_or_else(|| misuse("unfinished directive"))?;
        match directive.letter {
            '%' | 'n' => text.push('\n'),
            '~' => text.push('~'),
            '\n' => rest = &rest[rest.iter().take_while(|c| matches!(c, ' ' | '\t')).count()..],
            'a' | 's' | 'w' | 'c' | 'd' | 'b' | 'o' | 'x' | 'f' => {
                let value = arguments.split_off_first();
                let value = value.ok_or_else(|| misuse("too few arguments for the directives"))?;
                text += &directive.render(cx, *value)?;
                check_growth(cx, text.len())?;
            }
            letter => {
                let message = format!("~{letter} is not a directive");
                return Err(Fault::assertion(message, &[template.word()]));
            }
        }
    }
    if arguments.is_empty() {
        Ok(text)
    } else {
        Err(misuse("too many arguments for the directives"))
    }
}
