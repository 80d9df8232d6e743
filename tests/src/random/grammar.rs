//! Reads `grammar.txt`, and derives programs from it.

use super::program::{Expr, Piece, Variable};
use fastrand::Rng;
use std::collections::HashMap;
use std::sync::LazyLock;

const DATA: [&str; 12] =
    ["int", "int", "int", "int", "flo", "flo", "num", "bool", "list", "list", "vec", "rec"];
const PROCEDURES: [&str; 4] = ["fn", "flofn", "thunk", "wide"];

struct Rule {
    kind: String,
    weight: u32,
    class: String,
    template: String,
}

static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    let text = include_str!("grammar.txt").replace("\n    ", " ");
    let lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let rule = |line: &str| {
        let mut fields = line.splitn(4, ' ').map(String::from);
        let [kind, weight, class, template] = [(); 4].map(|()| fields.next().expect("a field"));
        Rule { kind, weight: weight.parse().expect("a weight"), class, template }
    };
    lines.map(rule).collect()
});

impl Rule {
    fn makes(&self, kind: &str) -> bool {
        match self.kind.as_str() {
            "T" => DATA.contains(&kind) || PROCEDURES.contains(&kind),
            "D" => DATA.contains(&kind),
            own => own == kind,
        }
    }
}

/// The program of a seed, made of at most about `size` rules other than constants and variables.
pub fn generate(seed: u64, size: usize) -> Expr {
    generate_kind("program", seed, size)
}

pub fn generate_kind(kind: &str, seed: u64, size: usize) -> Expr {
    Generator { rng: Rng::with_seed(seed), scope: Vec::new(), variables: 0 }.expr(kind, size, false)
}

/// The same for a program of several units, which ends by comparing their objects.
pub fn generate_units(seed: u64, size: usize) -> Expr {
    let mut generator = Generator { rng: Rng::with_seed(seed), scope: Vec::new(), variables: 0 };
    let count = generator.rng.usize(2..=3);
    let share = (size / (count + 1)).max(1);
    let mut units: Vec<_> = (0..count).map(|_| generator.expr("unit", share, false)).collect();
    units.push(generator.last_unit(share + 1));
    Expr {
        kind: "units".into(),
        first_variable: 0,
        pieces: units.into_iter().map(Piece::Expr).collect(),
    }
}

/// A constant of this kind, if there are any.
pub fn constant(kind: &str) -> Option<&'static str> {
    RULES.iter().find(|rule| rule.kind == kind && rule.class == "leaf").map(|rule| &*rule.template)
}

struct Generator {
    rng: Rng,
    /// Each variable with its kind.
    scope: Vec<(usize, String)>,
    variables: usize,
}

impl Generator {
    fn expr(&mut self, kind: &str, size: usize, is_pure: bool) -> Expr {
        let fits = |rule: &&Rule| {
            let is_small = !rule.template.contains('{');
            rule.makes(kind) && !(is_pure && rule.class == "effect") && is_small == (size == 0)
        };
        let rules: Vec<_> = RULES.iter().filter(fits).collect();
        let total: u32 = rules.iter().map(|rule| rule.weight).sum();
        loop {
            let mut ticket = self.rng.u32(..total);
            let drawn = rules
                .iter()
                .find(|rule| ticket.checked_sub(rule.weight).map(|rest| ticket = rest).is_none());
            if let Some(expr) = self.apply(drawn.expect("a ticket wins"), kind, size, is_pure) {
                return expr;
            }
        }
    }

    fn last_unit(&mut self, size: usize) -> Expr {
        let (text, first_variable) = (|text: &str| Piece::Text(text.into()), self.variables);
        let kind = self.rng.choice(DATA).unwrap_or_default();
        let mut pieces =
            vec![text("(define ("), Piece::Variable(Variable::Main), text(") (let ((result ")];
        pieces.extend([Piece::Expr(self.expr(kind, size, false)), text(")) (list result")]);
        for (opening, kind) in
            [(" (list", "mut-"), (") (identities (list", "giver"), (") (list", "tester")]
        {
            pieces.push(text(opening));
            for (number, _) in self.scope.iter().filter(|(_, own)| own.starts_with(kind)) {
                pieces.extend([text(" "), Piece::Variable(Variable::Numbered(*number))]);
            }
        }
        pieces.extend([text(")))))"), Piece::Export(Variable::Main, false)]);
        Expr { kind: "last".into(), first_variable, pieces }
    }

    /// Fails if the rule needs a variable of a kind that is not in scope.
    fn apply(&mut self, rule: &Rule, kind: &str, size: usize, is_pure: bool) -> Option<Expr> {
        let data = self.rng.choice(DATA)?;
        let any = self.rng.choice([&DATA[..], &PROCEDURES].concat())?;
        let template = rule.template.replace('T', kind).replace('U', data).replace('V', any);
        let tokens = tokens(&template);

        let mut names = HashMap::new();
        for &token in tokens.iter().filter(|token| token.starts_with('@')) {
            let matching = self.scope.iter().filter(|(_, kind)| *kind == token[1..]);
            names.insert(token, self.rng.choice(matching.map(|v| v.0).collect::<Vec<_>>())?);
        }
        let first_variable = self.variables;
        for &token in tokens.iter().filter(|token| token.starts_with('$')) {
            names.insert(token, self.variables);
            self.variables += 1;
        }

        let (exports, tokens): (Vec<_>, Vec<_>) =
            tokens.into_iter().partition(|it| it.starts_with("{export"));
        let mut sizes = vec![0; tokens.iter().filter(|token| token.starts_with('{')).count()];
        for _ in 1..size {
            // The last hole is most often a body, with the most variables to play with.
            let hole = self.rng.usize(..=sizes.len()).min(sizes.len() - 1);
            sizes[hole] += 1;
        }
        let mut sizes = sizes.into_iter();
        let pieces = tokens.into_iter().map(|token| match token.strip_prefix('{') {
            Some(hole) => {
                let size = sizes.next().expect("each hole has a size");
                Piece::Expr(self.fill(hole.trim_end_matches('}'), &names, size, is_pure))
            }
            None => match names.get(token) {
                Some(&number) => Piece::Variable(Variable::Numbered(number)),
                None => Piece::Text(token.into()),
            },
        });
        let mut pieces: Vec<_> = pieces.collect();
        for (number, kind) in
            exports.iter().flat_map(|it| bindings(it.trim_end_matches('}'), &names))
        {
            let is_assigned = kind.starts_with("mut-") || kind == "swap";
            pieces.push(Piece::Export(Variable::Numbered(number), is_assigned));
            self.scope.push((number, kind));
        }
        Some(Expr { kind: kind.into(), first_variable, pieces })
    }

    fn fill(
        &mut self,
        hole: &str,
        names: &HashMap<&str, usize>,
        size: usize,
        is_pure: bool,
    ) -> Expr {
        let (kind, outer) = (hole.split(' ').next().unwrap_or(hole), self.scope.len());
        self.scope.extend(bindings(hole, names));
        let is_pure = kind.ends_with('!') || (is_pure && !kind.ends_with('*'));
        let expr = self.expr(kind.trim_end_matches(['!', '*']), size, is_pure);
        self.scope.truncate(outer);
        expr
    }
}

/// The number and the kind of each variable that a hole names.
fn bindings(hole: &str, names: &HashMap<&str, usize>) -> Vec<(usize, String)> {
    let bindings = hole.split(' ').filter_map(|binding| binding.split_once('='));
    bindings.map(|(name, kind)| (names[&*format!("${name}")], kind.into())).collect()
}

/// Splits a template into holes, variables and the text between them.
fn tokens(mut template: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while !template.is_empty() {
        let end = match template.as_bytes() {
            [b'{', ..] => template.find('}').map(|end| end + 1),
            [b',', b'@', ..] => Some(2),
            [b'$' | b'@', ..] => template.find([' ', ')']),
            _ => template[1..].find(['{', '$', '@', ',']).map(|end| end + 1),
        };
        let (token, rest) = template.split_at(end.unwrap_or(template.len()));
        tokens.push(token);
        template = rest;
    }
    tokens
}
