//! Hands each macro's input to the transpiler, and puts what comes back in its place.

use crate::files::{Home, package_directory};
use crate::messages::{drawn, errors, locate, rustfmt_hazard, warning};
use crate::text::{Splice, Text};
use crate::{bare, editor, linking, quoted};
use proc_macro::{Span, TokenTree};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use runtime::diagnostic::Diagnostic;
use runtime::expander::{Features, Options, Part};
use runtime::source::SourceFile;
use scheme_transpiler::embed::{RustModule, Translator, compiled_module, target};
use scheme_transpiler::rust_library::{Placement, RustLibraries};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::LazyLock;
use syn::parse::{ParseStream, Parser};
use syn::{Error, LitStr, Result, Token};

/// What a macro gives in one Rust file.
struct Items {
    /// Each with the items that define its code.
    modules: Vec<(RustModule, TokenStream)>,
    /// Items that only speak to rustc.
    notices: TokenStream,
}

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
    let hazard = if literal.is_some() { None } else { rustfmt_hazard(place) };
    let place = text.spans(0..0).map_or(place, |(first, _)| first);

    let mut job = Job::new(Home::of(place))?;
    let file = job.source(&text);
    if job.translator.is_library(&file) {
        if let Some(splice) = text.splices.first() {
            let message = "a library cannot take Rust values; pass them to its functions";
            return Err(Error::new(splice.span.into(), message));
        }
        if let Some(context) = context {
            let message = "a library takes no context; its functions do";
            return Err(Error::new_spanned(context, message));
        }
        let items = in_each(Home::candidates(place, &["scheme", "library"]), |mut job| {
            let file = job.source(&text);
            let modules = job.translator.scheme_modules(&file);
            job.items(modules, |each| locate(each, &file, &text, literal.is_some()))
        });
        let items = if text.is_guess { items.unwrap_or_default() } else { items? };
        return Ok(quote!(#items #hazard));
    }

    // The expression's type does not depend on the Scheme, so an editor need not wait for it.
    let module = if editor::is_running() {
        quote!(::core::option::Option::None.unwrap_or_else(|| ::core::unreachable!()))
    } else {
        let parameters: Vec<&str> = text.splices.iter().map(|splice| &*splice.parameter).collect();
        let explain = |each: &Diagnostic| locate(each, &file, &text, literal.is_some());
        let parts = job.translator.procedure(&file, &parameters);
        let code = parts.and_then(|parts| linking::compile(&mut job.translator, parts));
        let compiled = compiled_module(&code.map_err(|all| errors(all, explain))?[0], 0);
        let notices = job.notices(explain);
        // The module has a block to itself, so that it hides nothing from the user's expressions.
        quote!({ #notices #hazard #compiled compiled::linked() })
    };
    let context = match context {
        Some(context) => quote!((#context).__scheme_context()),
        None => quote!(::scheme_rt::Context::thread_default()),
    };
    let splices =
        text.splices.iter().map(argument).rfold(quote!(()), |rest, one| quote!((#one, #rest)));
    Ok(quote!(::scheme_rt::generated::evaluate(#context, #module, #splices)))
}

pub fn include_scheme(input: proc_macro::TokenStream) -> Result<TokenStream> {
    let parse = |input: ParseStream| {
        let path: LitStr = input.parse()?;
        let name = input.parse::<Option<Token![as]>>()?.map(|_| input.parse::<Ident>());
        Ok((path, name.transpose()?))
    };
    let (literal, name) = parse.parse(input)?;
    in_each(
        Home::candidates(literal.span().unwrap(), &[&literal.token().to_string()]),
        |mut job| {
            let beside = job.home.local.with_file_name(literal.value());
            let in_package = package_directory().join(literal.value());
            let path = if !beside.exists() && in_package.exists() { in_package } else { beside };
            let file = job.translator.read(&job.home.shown(&path));
            let modules = file.and_then(|file| job.translator.modules(&file));
            let mut items = job.items(modules, |each| drawn(each, literal.span()))?;
            match (&name, &mut items.modules[..]) {
                (None, _) => {}
                (Some(name), [(only, _)]) => only.name = name.to_string(),
                (Some(name), _) => {
                    return Err(Error::new(name.span(), "the file holds several libraries"));
                }
            }
            Ok(items)
        },
    )
}

/// The items of every home in which the macro works, or else the errors of the first.
fn in_each(homes: Vec<Home>, expand: impl Fn(Job) -> Result<Items>) -> Result<TokenStream> {
    let mut results: Vec<_> = homes.into_iter().map(|home| expand(Job::new(home)?)).collect();
    if results.iter().any(Result::is_ok) {
        results.retain(Result::is_ok);
    }
    let (mut tokens, mut owners) = (TokenStream::new(), BTreeMap::new());
    for (index, result) in results.into_iter().enumerate() {
        let Items { modules, notices } = result?;
        for (entry, (module, code)) in modules.into_iter().enumerate() {
            let (name, documentation) =
                (format_ident!("{}", module.name), module.documentation(false));
            let items = module.items(&code, entry);
            if *owners.entry(module.name).or_insert(index) == index {
                tokens.extend(quote!(#documentation pub mod #name { #items }));
            }
        }
        tokens.extend(notices);
    }
    Ok(tokens)
}

/// The translation of one macro's input.
struct Job {
    translator: Translator,
    home: Home,
}

impl Job {
    fn new(home: Home) -> Result<Job> {
        static FEATURES: LazyLock<std::result::Result<Features, String>> =
            LazyLock::new(target::of_compiler);
        let features = FEATURES.clone().map_err(|why| Error::new(Span::call_site().into(), why))?;
        let folders = [package_directory().join("src"), package_directory()];
        let library_paths = folders.iter().map(|folder| home.shown(folder)).collect();
        let loader = Rc::new(home.clone());
        let mut options = Options { loader, library_paths, features, ..Options::default() };
        RustLibraries::install(&mut options, Placement::InCrate, None);
        Ok(Job { translator: Translator::new(options), home })
    }

    fn source(&self, text: &Text) -> Rc<SourceFile> {
        SourceFile::new(&self.home.shown(&self.home.local).to_string_lossy(), &*text.text, false)
    }

    fn items(
        mut self,
        modules: std::result::Result<Vec<(RustModule, Part)>, Vec<Diagnostic>>,
        explain: impl Fn(&Diagnostic) -> Error,
    ) -> Result<Items> {
        let (modules, parts): (Vec<_>, _) =
            modules.map_err(|all| errors(all, &explain))?.into_iter().unzip();
        let code =
            linking::compile(&mut self.translator, parts).map_err(|all| errors(all, &explain))?;
        let modules = modules.into_iter().zip(code).collect();
        Ok(Items { modules, notices: self.notices(explain) })
    }

    /// Items through which rustc gives the warnings, and tells cargo of the files that were read.
    fn notices(&mut self, explain: impl Fn(&Diagnostic) -> Error) -> TokenStream {
        if editor::is_running() {
            return TokenStream::new();
        }
        let paths = self.translator.files_read().into_iter().map(|path| self.home.on_disk(&path));
        let paths = paths.filter_map(|path| std::path::absolute(path).ok());
        let paths = paths.filter_map(|path| path.into_os_string().into_string().ok());
        let warnings = self.translator.warnings.iter().map(explain).map(warning);
        quote!(#(const _: &[u8] = ::core::include_bytes!(#paths);)* #(#warnings)*)
    }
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
