//! Turns Scheme's errors and warnings into rustc's.

use crate::text::{Text, with_plain_braces};
use proc_macro::Span;
use proc_macro2::{Punct, Spacing, TokenStream};
use quote::{quote, quote_spanned};
use runtime::diagnostic::Diagnostic;
use runtime::source::SourceFile;
use scheme_transpiler::report::{self, Style};
use std::rc::Rc;
use syn::Error;

/// An item that makes rustc give `message` as a warning. On stable Rust, deprecation is the one
/// warning whose text a macro can choose.
pub fn warning(message: Error) -> TokenStream {
    let note = message.to_string();
    let name = quote_spanned!(message.span()=> SCHEME_WARNING);
    quote! {
        const _: () = {
            #[deprecated(note = #note)]
            const #name: () = ();
            #name
        };
    }
}

/// A warning if bare tokens, which start at `first`, are written where rustfmt takes them for Rust.
pub fn rustfmt_hazard(first: Span) -> Option<TokenStream> {
    let call = Span::call_site();
    let place = |span: Span| (span.line(), span.column());
    // Tokens that another macro passed on are not there for rustfmt to change.
    let is_inside = first.file() == call.file()
        && place(call) < place(first)
        && place(first) < place(call.end());
    let message = "rustfmt may change these tokens, as `-1` to `- 1`; write `scheme! { ... }`";
    (is_inside && call.source_text()?.trim_end_matches([';', ' ']).ends_with([')', ']']))
        .then(|| warning(Error::new(first.into(), message)))
}

pub fn errors(diagnostics: Vec<Diagnostic>, explain: impl Fn(&Diagnostic) -> Error) -> Error {
    let errors = diagnostics.iter().filter(|each| each.is_error()).map(explain);
    let all = errors.reduce(|mut all, next| {
        all.combine(next);
        all
    });
    all.unwrap_or_else(|| Error::new(Span::call_site().into(), "the Scheme code did not compile"))
}

/// An error on the offending tokens, if there are any to point at.
pub fn locate(
    diagnostic: &Diagnostic,
    file: &Rc<SourceFile>,
    text: &Text,
    is_quoted: bool,
) -> Error {
    let here = Some(&diagnostic.span)
        .filter(|span| span.file.as_ref().is_some_and(|f| Rc::ptr_eq(f, file)));
    match here.and_then(|span| text.spans(span.start as usize..span.end as usize)) {
        Some((first, last)) if !is_quoted => {
            let unplaced = Diagnostic { span: Default::default(), ..diagnostic.clone() };
            let ends = [first, last].map(|span| {
                let mut token = Punct::new('.', Spacing::Alone);
                token.set_span(span.into());
                token
            });
            Error::new_spanned(quote!(#(#ends)*), message(&unplaced.to_string()))
        }
        spans => drawn(diagnostic, spans.map_or(Span::call_site(), |(literal, _)| literal).into()),
    }
}

/// An error that shows the source line itself, since rustc cannot point into a string or a file.
pub fn drawn(diagnostic: &Diagnostic, span: proc_macro2::Span) -> Error {
    Error::new(span, message(&report::render(diagnostic, Style::Plain)))
}

fn message(text: &str) -> String {
    let bare = text.strip_prefix("error: ").or(text.strip_prefix("warning: "));
    with_plain_braces(bare.unwrap_or(text))
}
