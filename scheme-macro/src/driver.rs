//! Hands each macro's input to the transpiler, and puts what comes back in its place.

use crate::text::{Splice, Text, with_plain_braces};
use crate::{bare, quoted};
use proc_macro::{Span, TokenTree};
use proc_macro2::{Ident, Punct, Spacing, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use scheme_rt::diagnostic::Diagnostic;
use scheme_rt::expander::{Features, Options};
use scheme_rt::source::SourceFile;
use scheme_transpiler::embed::{RustModule, Translator, target};
use scheme_transpiler::report::{self, Style};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::LazyLock;
use syn::parse::{ParseStream, Parser};
use syn::{Error, LitStr, Result, Token};

pub fn scheme(input: proc_macro::TokenStream) -> Result<TokenStream> {
    let mut forms: Vec<TokenTree> = input.into_iter().collect();
    // No Scheme form starts with a comma, so one at the top level ends the context.
    let comma = forms.iter().position(|token| matches!(token, TokenTree::Punct(p) if *p == ','));
    let context = comma.map(|comma| forms.drain(..=comma).take(comma).collect());
    let context = context.map(syn::parse::<syn::Expr>).transpose()?;

    let place = forms.first().map_or(Span::call_site(), TokenTree::span);
    let forms: proc_macro::TokenStream = forms.into_iter().collect();
    let literal = syn::parse::<LitStr>(forms.clone()).ok();
    let text = literal.as_ref().map_or_else(|| bare::read(forms), quoted::read)?;
    let place = text.spans(0..0).map_or(place, |(first, _)| first);
    let file = SourceFile::new(&rust_file(place).to_string_lossy(), &*text.text, false);
    let explain = |all| errors(all, |each| locate(each, &file, &text, literal.is_some()));

    let mut translator = translator()?;
    if translator.is_library(&file) {
        if let Some(splice) = text.splices.first() {
            let message = "a library cannot take Rust values; pass them to its functions";
            return Err(Error::new(splice.span.into(), message));
        }
        if let Some(context) = context {
            return Err(Error::new_spanned(
                context,
                "a library takes no context; its functions do",
            ));
        }
        let modules = translator.modules(&file).map_err(explain)?;
        return Ok(items(&modules, &mut translator));
    }

    let parameters: Vec<&str> = text.splices.iter().map(|splice| &*splice.parameter).collect();
    let compiled = translator.procedure(&file, &parameters).map_err(explain)?;
    let dependencies = dependencies(&mut translator);
    let context = match context {
        Some(context) => quote!((#context).__scheme_context()),
        None => quote!(::scheme_rt::Context::thread_default()),
    };
    let splices =
        text.splices.iter().map(argument).rfold(quote!(()), |rest, one| quote!((#one, #rest)));
    // The module has a block to itself, so that it hides nothing from the user's expressions.
    let module = quote!({ #dependencies #compiled &compiled::MODULE });
    Ok(quote!(::scheme_rt::generated::evaluate(#context, #module, #splices)))
}

pub fn include_scheme(input: proc_macro::TokenStream) -> Result<TokenStream> {
    let parse = |input: ParseStream| {
        let path: LitStr = input.parse()?;
        let name = input.parse::<Option<Token![as]>>()?.map(|_| input.parse::<Ident>());
        Ok((path, name.transpose()?))
    };
    let (literal, name) = parse.parse(input)?;
    let beside = rust_file(literal.span().unwrap()).with_file_name(literal.value());
    let in_package = package_directory().join(literal.value());
    let path = if !beside.exists() && in_package.exists() { in_package } else { beside };

    let mut translator = translator()?;
    let modules = translator.read(&path).and_then(|file| translator.modules(&file));
    let mut modules = modules.map_err(|all| errors(all, |each| drawn(each, literal.span())))?;
    match (name, &mut modules[..]) {
        (None, _) => {}
        (Some(name), [only]) => only.name = name.to_string(),
        (Some(name), _) => return Err(Error::new(name.span(), "the file holds several libraries")),
    }
    Ok(items(&modules, &mut translator))
}

fn rust_file(span: Span) -> PathBuf {
    span.local_file().unwrap_or_else(|| span.file().into())
}

/// Relative to where rustc runs if it can be, as the names of Rust files are.
fn package_directory() -> PathBuf {
    let package = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let current = std::env::current_dir().unwrap_or_default();
    package.strip_prefix(current).map_or(package.clone(), Path::to_owned)
}

fn translator() -> Result<Translator> {
    static FEATURES: LazyLock<std::result::Result<Features, String>> =
        LazyLock::new(target::of_compiler);
    let features = FEATURES.clone().map_err(|why| Error::new(Span::call_site().into(), why))?;
    let library_paths = vec![package_directory().join("src"), package_directory()];
    Ok(Translator::new(Options { library_paths, features, ..Options::default() }))
}

/// Items through which rustc tells cargo of the files that were read.
fn dependencies(translator: &mut Translator) -> TokenStream {
    let paths = translator.files_read().into_iter().filter_map(|p| std::path::absolute(p).ok());
    let paths = paths.filter_map(|path| path.into_os_string().into_string().ok());
    quote!(#(const _: &[u8] = ::core::include_bytes!(#paths);)*)
}

fn items(modules: &[RustModule], translator: &mut Translator) -> TokenStream {
    let module = |module: &RustModule| {
        let (name, items) = (format_ident!("{}", module.name), &module.items);
        let documentation = module.documentation(false);
        quote!(#documentation pub mod #name { #items })
    };
    modules.iter().map(module).chain([dependencies(translator)]).collect()
}

fn argument(splice: &Splice) -> TokenStream {
    let expression = &splice.expression;
    let is_move =
        matches!(syn::parse2(expression.clone()), Ok(syn::ExprClosure { capture: Some(_), .. }));
    let is_block = syn::parse2::<syn::Expr>(expression.clone()).is_err();
    let expression = if is_block { quote!({ #expression }) } else { expression.clone() };
    let span = proc_macro2::Span::call_site().located_at(splice.span.into());
    let pass = Ident::new(if is_move { "give" } else { "lend" }, span);
    quote_spanned!(span=> ::scheme_rt::generated::#pass(#expression))
}

fn errors(diagnostics: Vec<Diagnostic>, explain: impl Fn(&Diagnostic) -> Error) -> Error {
    let errors = diagnostics.iter().filter(|each| each.is_error()).map(explain);
    let all = errors.reduce(|mut all, next| {
        all.combine(next);
        all
    });
    all.unwrap_or_else(|| Error::new(Span::call_site().into(), "the Scheme code did not compile"))
}

/// An error on the offending tokens, if there are any to point at.
fn locate(diagnostic: &Diagnostic, file: &Rc<SourceFile>, text: &Text, is_quoted: bool) -> Error {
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
fn drawn(diagnostic: &Diagnostic, span: proc_macro2::Span) -> Error {
    Error::new(span, message(&report::render(diagnostic, Style::Plain)))
}

fn message(text: &str) -> String {
    with_plain_braces(text.strip_prefix("error: ").unwrap_or(text))
}
