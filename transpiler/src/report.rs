//! Draws diagnostics with their source lines, as rustc does.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use runtime::diagnostic::Diagnostic;
use runtime::source::{SourceFile, Span};
use std::rc::Rc;

#[derive(Clone, Copy)]
pub enum Style {
    Plain,
    Coloured,
}

/// The text of one diagnostic, without a final newline.
pub fn render(diagnostic: &Diagnostic, style: Style) -> String {
    if let Some(text) = &diagnostic.verbatim {
        return text.trim_end().into();
    }
    let level = if diagnostic.is_error() { Level::ERROR } else { Level::WARNING };
    let mut group = Group::with_title(level.primary_title(&diagnostic.message));

    let mut files = Vec::new();
    annotate(&mut files, &diagnostic.span, AnnotationKind::Primary, None);
    for label in &diagnostic.labels {
        annotate(&mut files, &label.span, AnnotationKind::Context, Some(&label.message));
    }
    for (file, annotations) in files {
        let snippet = Snippet::source(&*file.text).path(&*file.name);
        group = group.element(snippet.annotations(annotations));
    }

    let unplaced = diagnostic.labels.iter().filter(|label| label.span.file.is_none());
    let notes = unplaced.map(|label| &label.message).chain(&diagnostic.notes);
    let group = group
        .elements(notes.map(|note| Level::NOTE.message(note)))
        .elements(diagnostic.help.iter().map(|help| Level::HELP.message(help)));
    let renderer = match style {
        Style::Plain => Renderer::plain(),
        Style::Coloured => Renderer::styled(),
    };
    renderer.render(&[group])
}

/// The plain text of several diagnostics, with a blank line between them.
pub fn render_all(diagnostics: &[Diagnostic]) -> String {
    let texts: Vec<_> = diagnostics.iter().map(|each| render(each, Style::Plain)).collect();
    texts.join("\n\n")
}

/// Adds a mark to the excerpt of the span's file, so that each file is shown once.
fn annotate<'a>(
    files: &mut Vec<(&'a Rc<SourceFile>, Vec<Annotation<'a>>)>,
    span: &'a Span,
    kind: AnnotationKind,
    label: Option<&'a str>,
) {
    let Some(file) = &span.file else { return };
    let start = file.text.floor_char_boundary(span.start as usize);
    let end = file.text.ceil_char_boundary(span.end as usize).max(start);
    // Brackets around whole forms hide one another, so a form is marked by its first line.
    let end = file.text[start..end].find(['\r', '\n']).map_or(end, |length| start + length);
    let annotation = kind.span(start..end).label(label);
    match files.iter_mut().find(|(seen, _)| Rc::ptr_eq(seen, file)) {
        Some((_, annotations)) => annotations.push(annotation),
        None => files.push((file, vec![annotation])),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn span(file: &Rc<SourceFile>, start: u32, end: u32) -> Span {
        Span { file: Some(file.clone()), start, end }
    }

    #[test]
    fn shows_the_line_with_labels_and_help() {
        let file = SourceFile::new("a.scm", "(define (λ x)\n  (lenght x))\n", false);
        let diagnostic = Diagnostic::error(span(&file, 18, 24), "`lenght` is not defined")
            .with_label(span(&file, 0, 28), "in this form")
            .with_help("did you mean `length`?");
        let expected = "\
error: `lenght` is not defined
 --> a.scm:2:4
  |
1 | (define (λ x)
  | ------------- in this form
2 |   (lenght x))
  |    ^^^^^^
  |
  = help: did you mean `length`?";
        assert_eq!(render(&diagnostic, Style::Plain), expected);
    }

    #[test]
    fn any_span_can_be_drawn() {
        for text in ["", "\n", "é\r\n\t\u{c}漢\u{301}\0", "a\n\n"] {
            let file = SourceFile::new("a.scm", text, false);
            for (start, end) in (0..16).flat_map(|start| (0..16).map(move |end| (start, end))) {
                let diagnostic = Diagnostic::warning(span(&file, start, end), "odd");
                assert!(render(&diagnostic, Style::Plain).starts_with("warning: odd"));
            }
        }
    }
}
