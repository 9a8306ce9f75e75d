//! Reading the file, and tracing each problem back to its line.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use ipnet::IpNet;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer};
use unicode_normalization::UnicodeNormalization;

use super::environment::{self, Environment, Override};
use super::file::File;
use super::hints;
use crate::model::{DAY, Seconds, Secret, text};

const SECTIONS: [&str; 7] = ["branding", "scim", "mail", "registration", "outbound", "limits", "console"];

/// Every problem found, one a line, as `file:line: key: cure`.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0.join("\n"))]
pub struct ConfigError(Vec<String>);

pub fn read(path: Option<&Path>) -> Result<String, ConfigError> {
    let Some(path) = path else { return Ok(String::new()) };
    read_text(path).map_err(|cause| ConfigError(vec![format!("{}: {cause}", path.display())]))
}

pub fn read_text(path: &Path) -> Result<String, String> {
    text::decode_file(std::fs::read(path).map_err(|error| format!("cannot be read: {error}"))?)
}

pub fn parse(path: Option<&Path>, source: &str, environment: Environment) -> Result<(File, Checker), ConfigError> {
    let (mut checker, lines) = (Checker::new(path), Lines::of(source));
    let overrides = environment::overrides(environment);
    let mut root = DeTable::parse(source).map_err(|error| {
        // The line itself is not quoted, as it may hold a secret.
        let line = lines.number_at(error.span().map_or(0, |span| span.start));
        let written = source.lines().nth(line - 1).unwrap_or_default();
        let (key, cure) = (key_on(written), explain_syntax(error.message(), written));
        ConfigError(vec![format!("{}:{line}: {key}{cure}", checker.file_name)])
    })?;
    for Override { key, .. } in &overrides {
        let plain_key = key.trim_end_matches("_file");
        root.get_mut().remove(plain_key);
        root.get_mut().remove(format!("{plain_key}_file").as_str());
    }
    for (key, value) in root.get_mut().iter_mut() {
        checker.visit(&lines, key.get_ref().to_string(), key.span().start, value);
    }
    // Serde would take a list for a section, and read its items as the section's keys in order.
    let is_list = |name: &&str| root.get_ref().get(*name).is_some_and(|value| value.get_ref().is_array());
    if let Some(section) = SECTIONS.into_iter().find(is_list) {
        checker.refuse(section, "must be one table, under its name in [single brackets]");
        return Err(ConfigError(checker.problems));
    }
    for each in &overrides {
        checker.places.insert(each.key.to_owned(), each.variable.clone());
        root.get_mut().insert(Spanned::new(0..0, each.key.into()), each.to_toml());
    }
    match serde_path_to_error::deserialize(Deserializer::from(root)) {
        Ok(file) if checker.problems.is_empty() => return Ok((file, checker)),
        Ok(_) => {}
        Err(error) => checker.refuse(&error.path().to_string(), explain(error.inner().message())),
    }
    Err(ConfigError(checker.problems))
}

/// Where the lines of a text end.
pub struct Lines(Vec<usize>);

impl Lines {
    pub fn of(source: &str) -> Self {
        Self(source.match_indices('\n').map(|(offset, _)| offset).collect())
    }

    pub fn number_at(&self, offset: usize) -> usize {
        1 + self.0.partition_point(|&end| end < offset)
    }
}

/// Whether the key's value is a name, which means the same in any Unicode form. Secrets and paths do not.
fn holds_name(key: &str) -> bool {
    let last = key.rsplit('.').next().and_then(|last| last.split('[').next());
    matches!(last, Some("name" | "organization" | "exchange_from" | "exchange_to" | "providers"))
}

/// `key: ` if the line assigns to a plain key.
fn key_on(line: &str) -> String {
    let key = line.split_once('=').map(|(key, _)| key.trim());
    key.filter(|key| key.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_'))
        .map_or_else(String::new, |key| format!("{key}: "))
}

/// Adds a cure to the TOML parser's message, for the slips whose cause it does not name.
fn explain_syntax(message: &str, line: &str) -> String {
    let cure = if message.starts_with("duplicate key") {
        "keep one of the two"
    } else if line.contains('\r') {
        "save the file with LF or CRLF line ends"
    } else if line.starts_with("```") {
        "remove the lines of backticks that came with the copied text"
    } else if line.contains(['\u{a0}', '\u{200b}', '\u{3000}', '\u{feff}']) {
        "the line has an invisible character or a special space, so type it again"
    } else if line.contains(['\u{2018}', '\u{2019}', '\u{201c}', '\u{201d}']) {
        "use straight quotes, not typographic ones"
    } else if line.contains('\\') {
        "put text with backslashes in 'single quotes'"
    } else {
        return message.to_owned();
    };
    format!("{message}; {cure}")
}

/// Turns serde's wording into a cure.
pub fn explain(message: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let (word, known): (&str, Vec<&str>) = (quoted.next().unwrap_or_default(), quoted.collect());
    if message.starts_with("unknown field") {
        let misplaced = environment::is_top_level(word);
        format!(
            "unknown key; {}",
            if misplaced { "move it above the first [section]".to_owned() } else { hints::for_key(word, &known) }
        )
    } else if message.starts_with("unknown variant") {
        format!("unknown value `{word}`; {}", hints::for_value(word, &known))
    } else if message.starts_with("missing field") {
        format!("add the key `{word}`")
    } else if message == "wanted string or table" {
        "must be a word, in \"quotes\"".to_owned()
    } else if let Some((_, expected)) = message.rsplit_once(", expected ") {
        match expected {
            "a sequence" => "must be a list, in [brackets]; a list of tables has [[double brackets]]".to_owned(),
            "a string" | "path string" => "must be a string, in \"quotes\"".to_owned(),
            "a boolean" => "must be true or false, without quotes".to_owned(),
            "u16" => "must be a whole number up to 65535, without quotes".to_owned(),
            "u32" | "a nonzero u32" => "must be a whole number above 0, without quotes".to_owned(),
            table if table.starts_with("struct ") => "must be a table".to_owned(),
            other => format!("must be {other}"),
        }
    } else {
        message.to_owned()
    }
}

pub fn parse_duration(text: &str) -> Result<Seconds, &'static str> {
    let span = humantime::parse_duration(text.trim()).ok().filter(|span| span.subsec_nanos() == 0);
    match span.map(|span| Seconds::try_from(span.as_secs()).unwrap_or(Seconds::MAX)) {
        None => Err("write a duration in whole seconds or more, such as \"30s\", \"15m\", \"1h\" or \"30d\""),
        Some(_) if text.contains('M') => Err("M could mean minutes or months; write \"15m\" or \"15months\""),
        Some(seconds) if seconds > 36_525 * DAY => Err("must be at most 100 years"),
        Some(seconds) => Ok(seconds),
    }
}

/// Collects problems while the file's values become settings.
pub struct Checker {
    file_name: String,
    folder: PathBuf,
    /// Where each key, such as `applications[0].name`, got its value.
    places: HashMap<String, String>,
    problems: Vec<String>,
    /// The same, as each key with its cure.
    pub refusals: Vec<(String, String)>,
    warnings: Vec<String>,
    files: Vec<PathBuf>,
}

impl Checker {
    pub fn new(path: Option<&Path>) -> Self {
        Self {
            file_name: path.map_or_else(|| "the environment".to_owned(), |path| path.display().to_string()),
            folder: path.and_then(Path::parent).map(Path::to_owned).unwrap_or_default(),
            places: HashMap::new(),
            problems: Vec::new(),
            refusals: Vec::new(),
            warnings: Vec::new(),
            files: path.map(Path::to_owned).into_iter().collect(),
        }
    }

    /// Notes the line of each value, and fills in environment variables.
    fn visit(&mut self, lines: &Lines, key: String, offset: usize, value: &mut Spanned<DeValue<'_>>) {
        self.places.insert(key.clone(), format!("{}:{}", self.file_name, lines.number_at(offset)));
        match value.get_mut() {
            DeValue::String(text) => match environment::substitute(text) {
                Ok(filled) if holds_name(&key) => *text = filled.nfc().collect::<String>().into(),
                Ok(filled) => *text = filled.into(),
                Err(cure) => self.refuse(&key, cure),
            },
            DeValue::Array(items) => {
                for (index, item) in items.iter_mut().enumerate() {
                    self.visit(lines, format!("{key}[{index}]"), item.span().start, item);
                }
            }
            DeValue::Table(table) => {
                for (name, item) in table.iter_mut() {
                    self.visit(lines, format!("{key}.{}", name.get_ref()), name.span().start, item);
                }
            }
            _ => {}
        }
    }

    /// Names the key's place, or that of the nearest table around a missing key.
    fn describe(&self, key: &str, message: impl Display) -> String {
        let mut enclosing = std::iter::successors(Some(key), |key| key.get(..key.rfind(['.', '['])?));
        let place = enclosing.find_map(|key| self.places.get(key)).unwrap_or(&self.file_name);
        format!("{place}: {key}: {message}")
    }

    pub fn refuse(&mut self, key: &str, cure: impl Display) {
        self.problems.push(self.describe(key, &cure));
        self.refusals.push((key.to_owned(), cure.to_string()));
    }

    /// For a problem within a file that the config names.
    pub fn refuse_in(&mut self, file: &Path, line: usize, cure: impl Display) {
        self.problems.push(format!("{}:{line}: {cure}", file.display()));
    }

    pub fn warn(&mut self, key: &str, advice: impl Display) {
        self.warnings.push(self.describe(key, advice));
    }

    pub fn accept<T>(&mut self, key: &str, result: Result<T, impl Display>) -> Option<T> {
        result.map_err(|cure| self.refuse(key, cure)).ok()
    }

    /// Parses each item of a list.
    pub fn each<T, E: Display>(&mut self, key: &str, items: &[String], parse: impl Fn(&str) -> Result<T, E>) -> Vec<T> {
        items.iter().enumerate().filter_map(|(at, item)| self.accept(&format!("{key}[{at}]"), parse(item))).collect()
    }

    pub fn path(&self, path: &Path) -> PathBuf {
        self.folder.join(path)
    }

    /// The path of a file or a folder that the config names. A change there reloads the config.
    pub fn watch(&mut self, path: &Path) -> PathBuf {
        self.also_watch(self.path(path));
        self.path(path)
    }

    pub fn also_watch(&mut self, path: PathBuf) {
        self.files.push(path);
    }

    pub fn file(&mut self, key: &str, path: &Path) -> Option<String> {
        let path = self.watch(path);
        self.accept(key, read_text(&path).map_err(|cause| format!("{} {cause}", path.display())))
    }

    /// A secret given as `key` or as `key_file`.
    pub fn secret(&mut self, key: &str, value: Option<&str>, file: Option<&Path>) -> Option<Secret> {
        let file_key = format!("{key}_file");
        let (key, text) = match (value, file) {
            (None, None) => return None,
            (Some(value), None) => (key, value.to_owned()),
            (None, Some(file)) => (file_key.as_str(), self.file(&file_key, file)?),
            (Some(_), Some(_)) => return self.accept(key, Err("give it directly or as a file, not both")),
        };
        let secret = Some(text.trim()).filter(|text| !text.is_empty()).map(Secret::new);
        self.accept(key, secret.ok_or("is empty; give it a value or remove the key"))
    }

    pub fn duration(&mut self, key: &str, text: Option<&str>, default: Seconds, least: Seconds) -> Seconds {
        let Some(text) = text else { return default };
        let is_enough = |seconds| if seconds < least { Err("must be longer than 0") } else { Ok(seconds) };
        self.accept(key, parse_duration(text).and_then(is_enough)).unwrap_or(default)
    }

    pub fn networks(&mut self, key: &str, items: &[String]) -> Vec<IpNet> {
        self.each(key, items, |item| {
            let item = item.trim();
            (item.parse().ok().or_else(|| item.parse::<std::net::IpAddr>().ok().map(IpNet::from)))
                .ok_or_else(|| format!("`{item}` is not an IP address or a range such as 10.0.0.0/8"))
        })
    }

    /// The value with the warnings and the files read, or every problem found.
    pub fn finish<T>(self, value: Option<T>) -> Result<(T, Vec<String>, Vec<PathBuf>), ConfigError> {
        match value {
            Some(value) if self.problems.is_empty() => Ok((value, self.warnings, self.files)),
            _ => Err(ConfigError(self.problems)),
        }
    }
}
