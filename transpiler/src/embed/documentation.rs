//! Turns the comments of Scheme source into rustdoc, in which they stay plain text.

use proc_macro2::TokenStream;
use quote::quote;
use runtime::source::Span;

/// Paragraphs of Markdown.
#[derive(Default)]
pub struct Documentation(Vec<String>);

impl Documentation {
    /// The comment lines just above the line on which `span` starts.
    pub fn above(span: &Span) -> Documentation {
        let Some(file) = span.file.as_ref().filter(|_| span.is_users()) else {
            return Documentation::default();
        };
        let before = file.text.get(..span.start as usize).unwrap_or("");
        let above = before.rsplit_once('\n').map_or("", |(above, _)| above);
        let comments = above.rsplit('\n').map_while(|line| line.trim().strip_prefix(';'));
        let mut lines: Vec<_> =
            comments.map(|line| escape(line.trim_start_matches(';').trim())).collect();
        lines.reverse();
        let paragraphs = lines.split(String::is_empty).filter(|lines| !lines.is_empty());
        Documentation(paragraphs.map(|lines| lines.join("\n")).collect())
    }

    /// Adds a paragraph, in which backquotes mark code and nothing else is special.
    pub fn and(mut self, paragraph: &str) -> Documentation {
        self.0.push(escape(paragraph));
        self
    }

    /// `#[doc]` attributes, or with `is_inner` `#![doc]` ones.
    pub fn attributes(&self, is_inner: bool) -> TokenStream {
        let (text, bang) = (self.0.join("\n\n"), is_inner.then(|| quote!(!)));
        let lines = text.lines().map(|line| format!(" {line}").trim_end().to_owned());
        lines.map(|line| quote!(# #bang [doc = #line])).collect()
    }
}

/// One line of text as Markdown that can be no link, tag, heading or doctest.
fn escape(line: &str) -> String {
    let has_code = line.matches('`').count().is_multiple_of(2) && !line.contains("``");
    let (mut escaped, mut in_code) = (String::new(), false);
    for c in line.chars() {
        match c {
            '`' if has_code => in_code = !in_code,
            '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '#' | '~' | '|' | '&' if !in_code => {
                escaped.push('\\');
            }
            _ => {}
        }
        // rustc refuses the characters that change the direction of text.
        let is_direction = matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        if !(c.is_whitespace() && escaped.ends_with(' ')) {
            escaped.push(if c.is_control() || is_direction { ' ' } else { c });
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;
    use runtime::source::SourceFile;

    #[test]
    fn takes_only_the_comment_that_touches_the_definition() {
        let text = "; far\n\n  ;; Adds `a*` to <b>.\n  ;;\n  ;;     ```\n  (define (f) 1)";
        let start = text.find("f)").unwrap() as u32;
        let span = Span { file: Some(SourceFile::new("a.sld", text, false)), start, end: start };
        assert_eq!(Documentation::above(&span).0, [r"Adds `a*` to \<b\>.", r"\`\`\`"]);
    }
}
