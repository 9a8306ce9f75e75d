//! The operator's Fluent files, each checked against the built-in English.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use fluent_bundle::FluentResource;
use fluent_syntax::ast::{Entry, Expression, InlineExpression, Pattern, PatternElement};
use fluent_syntax::parser::{ParserError, parse_runtime};
use unic_langid::LanguageIdentifier;

use super::source::{Checker, Lines, read_text};
use crate::model::text;
use crate::texts::{ENGLISH_SOURCE, Texts};

const KEY: &str = "branding.locales";
const LARGEST_FILE: usize = 1024 * 1024;

/// Each message's variables, by its id.
type Variables<'a> = BTreeMap<&'a str, BTreeSet<&'a str>>;
type Known = Variables<'static>;
/// A part of a file, and what is wrong there.
type Problem<'a> = (&'a str, String);

pub fn read(folder: &Path, checker: &mut Checker) -> Vec<(LanguageIdentifier, FluentResource)> {
    let (folder, known) = (checker.watch(folder), known_messages());
    let listed = list(&folder).map_err(|error| format!("{} cannot be read: {error}; name a folder", folder.display()));
    let mut files: Vec<(LanguageIdentifier, FluentResource)> = Vec::new();
    for path in checker.accept(KEY, listed).unwrap_or_default() {
        let name = path.display();
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ftl")) {
            checker.warn(KEY, format!("{name} is not read; only files such as de.ftl are"));
            continue;
        }
        let Some(tag) = tag_in(&path) else {
            checker.refuse(KEY, format!("{name} is not named after a language; call it such as de.ftl or pt-PT.ftl"));
            continue;
        };
        if files.iter().any(|(other, _)| *other == tag) {
            checker.refuse(KEY, format!("{name} is a second file for {tag}; join the two"));
        }
        files.extend(read_file(&path, &known, checker).map(|file| (tag, file)));
    }
    files
}

/// Without what is hidden, such as the folders behind a Kubernetes ConfigMap.
fn list(folder: &Path) -> std::io::Result<BTreeSet<PathBuf>> {
    let entries = folder.read_dir()?.collect::<Result<Vec<_>, _>>()?.into_iter();
    Ok(entries
        .filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'))
        .map(|entry| entry.path())
        .collect())
}

fn tag_in(path: &Path) -> Option<LanguageIdentifier> {
    let tag: LanguageIdentifier = path.file_stem()?.to_str()?.parse().ok()?;
    // The grammar would also take a word such as `german`.
    (tag.language.as_str().len() <= 3 && !tag.language.is_empty()).then(|| Texts::tag_of_file(tag))
}

fn read_file(path: &Path, known: &Known, checker: &mut Checker) -> Option<FluentResource> {
    checker.also_watch(path.to_owned());
    let source = read_text(path).and_then(|text| match text.len() {
        ..=LARGEST_FILE => Ok(text.replace("\r\n", "\n").replace('\r', "\n")),
        _ => Err("is larger than 1 MiB; keep only the messages that differ".to_owned()),
    });
    let source = checker.accept(KEY, source.map_err(|cause| format!("{} {cause}", path.display())))?;
    let (file, errors) = FluentResource::try_new(source).map_or_else(|broken| broken, |file| (file, Vec::new()));
    let source = file.source();
    let offset_of = |part: &str| part.as_ptr().addr().saturating_sub(source.as_ptr().addr());
    let mut found: Vec<(usize, String)> = errors.iter().map(|error| explain(source, error)).collect();
    found.extend(problems(&file, known).into_iter().map(|(part, cure)| (offset_of(part), cure)));
    found.sort();
    let lines = Lines::of(source);
    for (offset, cure) in found {
        checker.refuse_in(path, lines.number_at(offset), cure);
    }
    Some(file)
}

fn explain(source: &str, error: &ParserError) -> (usize, String) {
    let start = error.slice.as_ref().map_or(0, |entry| entry.start);
    // The parser may notice only at the next message.
    let end = error.slice.as_ref().and_then(|entry| source.get(..entry.end)).map(|before| before.trim_end().len());
    let offset = error.pos.start.min(end.unwrap_or(source.len())).max(start);
    let cure = if source.get(start..).is_some_and(|entry| entry.starts_with(['\t', '\u{a0}', '\u{3000}'])) {
        "indent with plain spaces"
    } else {
        "write `id = text` at the start of a line, indent further lines with spaces, close each {, \
         and mark a choice's default with *"
    };
    (offset, format!("{error}; {cure}"))
}

fn known_messages() -> Known {
    variables_by_id(parse_runtime(ENGLISH_SOURCE).unwrap_or_else(|(readable, _)| readable).body.iter())
}

fn variables_by_id<'a, 's: 'a>(entries: impl Iterator<Item = &'a Entry<&'s str>>) -> Variables<'s> {
    let variable = |used: &InlineExpression<&'s str>| match used {
        InlineExpression::VariableReference { id } => Some(id.name),
        _ => None,
    };
    let message = |entry: &Entry<&'s str>| {
        let Entry::Message(message) = entry else { return None };
        Some((message.id.name, message.value.iter().flat_map(used_in).filter_map(variable).collect()))
    };
    entries.filter_map(message).collect()
}

/// Every expression in a pattern, however deep.
fn used_in<'a, 's>(pattern: &'a Pattern<&'s str>) -> Vec<&'a InlineExpression<&'s str>> {
    let used = |element: &'a PatternElement<&'s str>| match element {
        PatternElement::Placeable { expression } => used_by(expression),
        PatternElement::TextElement { .. } => Vec::new(),
    };
    pattern.elements.iter().flat_map(used).collect()
}

fn used_by<'a, 's>(expression: &'a Expression<&'s str>) -> Vec<&'a InlineExpression<&'s str>> {
    match expression {
        Expression::Inline(inline) => within(inline),
        Expression::Select { selector, variants } => {
            within(selector).into_iter().chain(variants.iter().flat_map(|variant| used_in(&variant.value))).collect()
        }
    }
}

fn within<'a, 's>(inline: &'a InlineExpression<&'s str>) -> Vec<&'a InlineExpression<&'s str>> {
    match inline {
        InlineExpression::Placeable { expression } => used_by(expression),
        InlineExpression::FunctionReference { arguments, .. } => {
            arguments.positional.iter().flat_map(within).chain([inline]).collect()
        }
        _ => vec![inline],
    }
}

fn problems<'a>(file: &'a FluentResource, known: &Known) -> Vec<Problem<'a>> {
    let (mut problems, mut seen) = (Vec::new(), BTreeSet::new());
    for entry in file.entries() {
        let (id, patterns, variables): (&str, Vec<_>, _) = match entry {
            Entry::Term(term) => {
                (term.id.name, term.attributes.iter().map(|each| &each.value).chain([&term.value]).collect(), None)
            }
            Entry::Message(message) => {
                let id = message.id.name;
                let Some(variables) = known.get(id) else {
                    let guess =
                        text::closest(id, known.keys().copied()).map(|guess| format!("did you mean `{guess}`?"));
                    let cure = guess.as_deref().unwrap_or("`grantd config texts` lists them");
                    problems.push((id, format!("{id}: no message has this id; {cure}")));
                    continue;
                };
                let cure = || format!("{id}: no message has attributes; write its text after the =");
                problems.extend(message.attributes.first().map(|attribute| (attribute.id.name, cure())));
                (id, message.value.iter().collect(), Some(variables))
            }
            _ => continue,
        };
        if !seen.insert((id, variables.is_some())) {
            problems.push((id, format!("{id}: is in the file twice; keep one of the two")));
        }
        let wrong = patterns.into_iter().flat_map(used_in).filter_map(|used| check_use(file, used, variables));
        problems.extend(wrong.map(|(part, cure)| (part, format!("{id}: {cure}"))));
    }
    problems
}

/// `variables` are those of the message. A term has none of its own, and takes any that it is given.
fn check_use<'a>(
    file: &FluentResource,
    used: &InlineExpression<&'a str>,
    variables: Option<&BTreeSet<&str>>,
) -> Option<Problem<'a>> {
    match used {
        InlineExpression::VariableReference { id } => {
            let offered = variables.filter(|offered| !offered.contains(id.name))?;
            let names: Vec<String> = offered.iter().map(|name| format!("${name}")).collect();
            let cure =
                if names.is_empty() { "this message has none".into() } else { format!("use {}", names.join(", ")) };
            Some((id.name, format!("unknown variable ${}; {cure}", id.name)))
        }
        InlineExpression::MessageReference { id, .. } => {
            Some((id.name, format!("a variable is written {{ ${0} }}, and a term {{ -{0} }}", id.name)))
        }
        InlineExpression::FunctionReference { id, .. } if id.name != "NUMBER" => {
            Some((id.name, format!("unknown function {}; there is only NUMBER", id.name)))
        }
        InlineExpression::TermReference { id, .. } if variables.is_none() => {
            Some((id.name, "a term cannot use another; write the words out".to_owned()))
        }
        InlineExpression::TermReference { id, attribute, .. } => {
            let is_defined = file.entries().any(|entry| {
                let Entry::Term(term) = entry else { return false };
                let has = |name: &str| term.attributes.iter().any(|own| own.id.name == name);
                term.id.name == id.name && attribute.as_ref().is_none_or(|wanted| has(wanted.name))
            });
            (!is_defined)
                .then(|| (id.name, format!("the term -{} or its attribute is not in this file; add it", id.name)))
        }
        _ => None,
    }
}
