//! Geometry files in TOML. Every value keeps its place in the file.

use std::io::Read;
use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::builder::GeometryBuilder;
use super::definitions::name_of;
use super::input::{Input, Item};
use super::{catalog, decode, keys};
use crate::error::{Place, suggest};
use crate::syntax::latex::is_command;
use crate::{Error, ErrorKind, Geometry, Result};

/// The keys that are not among [`keys::single`].
const LISTS: [&str; 11] =
    ["name", "parameters", "assume", "boundary", "cones", "let", "domain", "equations", "rules", "projective", "d"];
/// The keys that are taken for misplaced below [let] and [domain]. Any other may be the name of a value there.
const RESERVED: &str = "name coordinates parameters metric coframe embedding signature connection curvature fibre_metric assume boundary let domain";
const BACKSLASH: &str = "put LaTeX in single quotes, where a backslash stands for itself";

impl Geometry {
    /// Returns the geometry of a file, or of the catalogue if there is no such file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        GeometryBuilder::open(path)?.build()
    }

    /// Returns a built-in geometry.
    pub fn catalog(name: &str) -> Result<Self> {
        GeometryBuilder::catalog(name)?.build()
    }
}

impl GeometryBuilder {
    /// Returns the description in a geometry file, or in the catalogue if there is no such file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let (path, name) = (path.as_ref(), path.as_ref().display().to_string());
        if !path.is_file() && !name.contains(['.', '/', '\\']) {
            return Self::catalog(&name).map_err(|error| error.within(format!("there is no file {name}")));
        }
        Self::read(&name, decode::open(path)?)
    }

    /// Returns the description of a built-in geometry.
    pub fn catalog(name: &str) -> Result<Self> {
        Self::read(name, catalog::file(name)?.as_bytes())
    }

    /// Returns the description in the content of a geometry file. Errors call it `name`.
    pub fn read(name: &str, content: impl Read) -> Result<Self> {
        read(&decode::text(name, content)?)
    }
}

fn all_keys() -> impl Iterator<Item = &'static str> {
    keys::single().chain(LISTS)
}

fn read(file: &Place) -> Result<GeometryBuilder> {
    let table = DeTable::parse(file.text()).map_err(|error| {
        let place = file.part(error.span().unwrap_or(0..0));
        let help = match error.message() {
            message if message.contains("escape") => BACKSLASH,
            _ => "write key = \"value\", with straight quotes around every expression and every key that is not a plain word",
        };
        Error::syntax(format!("this is not valid TOML: {}", error.message())).with_help(help).at(&place)
    })?;
    let (reader, table) = (Reader(file), table.get_ref());
    if let Some(key) = table.keys().find(|key| all_keys().all(|known| known != key.get_ref().replace("fiber", "fibre")))
    {
        let error = Error::invalid(format!("`{}` is not a key of a geometry file", key.get_ref()));
        return Err(error.with_help(suggest(key.get_ref(), all_keys())).at(&file.part(key.span())));
    }
    if ["coordinates", "complex", "d", "configuration"].iter().all(|&key| table.get(key).is_none()) {
        return Err(Error::invalid("the file has no `coordinates`")
            .with_help("add coordinates = [\"x\", \"y\"], above [let] and [domain]"));
    }
    let mut builder = GeometryBuilder::new();
    for (key, value) in table {
        builder = match key.get_ref().as_ref() {
            _ if value.get_ref().as_str().is_some_and(|text| text.contains('\u{fffd}')) => {
                return Err(Error::invalid("this text is not in UTF-8 or UTF-16")
                    .with_help("save the file as UTF-8")
                    .at(&file.part(value.span())));
            }
            "name" => builder.name(value.get_ref().as_str().unwrap_or(&file.text()[value.span()])),
            "projective" => match value.get_ref().as_bool() {
                Some(true) => builder.projective(),
                Some(false) => builder,
                None => return Err(Error::invalid("`projective` is true or false").at(&file.part(value.span()))),
            },
            "parameters" => builder.parameters(reader.input(value)?),
            "equations" => builder.equations(reader.input(value)?),
            "rules" => builder.rules(reader.input(value)?),
            "d" => reader
                .pairs(value, "d")?
                .into_iter()
                .fold(builder, |builder, [form, d]| builder.d(Input(form), Input(d))),
            "assume" => builder.assume(reader.input(value)?),
            "boundary" => builder.boundary(reader.input(value)?),
            "cones" => builder.cones(reader.input(value)?),
            "let" => reader
                .pairs(value, "let")?
                .into_iter()
                .fold(builder, |builder, [name, body]| builder.define(Input(name), Input(body))),
            "domain" => reader.pairs(value, "domain")?.into_iter().try_fold(builder, with_range)?,
            key => {
                builder.key(keys::single().find(|known| *known == key).unwrap_or("fibre_metric"), reader.input(value)?)
            }
        };
    }
    Ok(builder)
}

fn with_range(builder: GeometryBuilder, [name, range]: [Item; 2]) -> Result<GeometryBuilder> {
    let x = name_of(&name)?;
    if builder.domain.iter().any(|[other, ..]| name_of(other).is_ok_and(|other| other == x)) {
        return Err(Error::invalid(format!("{x} has two ranges")).at(name.place()));
    }
    match <[Item; 2]>::try_from(range.items(|byte| byte == b',')) {
        Ok([low, high]) => Ok(builder.domain(Input(name), Input(low), Input(high))),
        Err(_) => Err(Error::invalid(format!("the range of {x} needs two limits"))
            .with_help(format!("write {x} = [0, \"pi\"]"))
            .at(range.place())),
    }
}

struct Reader<'a>(&'a Place);

impl Reader<'_> {
    fn pairs(&self, value: &Spanned<DeValue>, heading: &str) -> Result<Vec<[Item; 2]>> {
        let error = || {
            Error::invalid(format!("`{heading}` must be a table"))
                .with_help(format!("write [{heading}] on a line of its own"))
                .at(&self.0.part(value.span()))
        };
        let pair = |(key, value): (&Spanned<std::borrow::Cow<str>>, &Spanned<DeValue>)| {
            let place = self.0.part(key.span());
            let name = key.get_ref().as_ref();
            if RESERVED.split(' ').any(|key| key == name)
                || heading == "d" && name != "d" && all_keys().any(|key| key == name)
            {
                let error = Error::invalid(format!(
                    "`{}` stands below [{heading}], so TOML makes it part of that table",
                    key.get_ref()
                ));
                return Err(error.with_help("move it above the first heading").at(&place));
            }
            Ok([self.string(place, key.get_ref())?, self.input(value)?.0])
        };
        value.get_ref().as_table().ok_or_else(error)?.iter().map(pair).collect()
    }

    fn input(&self, value: &Spanned<DeValue>) -> Result<Input> {
        let place = self.0.part(value.span());
        Ok(Input(match value.get_ref() {
            DeValue::String(text) => self.string(place, text)?,
            DeValue::Integer(k) if k.radix() == 10 => self.string(place, k.as_str())?,
            DeValue::Float(x) => self.string(place, x.as_str())?,
            DeValue::Array(items) => {
                Item::List(items.iter().map(|item| Ok(self.input(item)?.0)).collect::<Result<_>>()?, Some(place))
            }
            other => {
                return Err(Error::invalid(format!("this {} is no expression", other.type_str()))
                    .with_help("put it in quotes")
                    .at(&place));
            }
        }))
    }

    /// Returns the text with its place in the file, or on its own if escapes have changed it.
    fn string(&self, written: Place, text: &str) -> Result<Item> {
        if let Some(start) = written.text().find(text) {
            return Ok(Item::Text(written.part(start..start + text.len())));
        }
        let plain = written.text().replace("\\\\", "");
        let mut words =
            plain.split('\\').skip(1).filter_map(|rest| rest.split(|c: char| !c.is_ascii_alphabetic()).next());
        if let Some(word) = words.find(|word| is_command(word)) {
            let cause =
                format!("between double quotes, TOML reads \\{word} as a control character and `{}`", &word[1..]);
            return Err(Error::new(ErrorKind::Ambiguous, cause).with_help(BACKSLASH).at(&written));
        }
        Ok(Item::Text(Place::whole(&format!("the value at {}", written.location()), text)))
    }
}
