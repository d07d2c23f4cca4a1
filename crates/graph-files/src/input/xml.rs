//! Walks an XML document for the readers of GraphML and GEXF, and puts lines into their errors.

use foldhash::HashMap;
use phonetree_diagnostics::text::quoted;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::MAX_NESTING;
use crate::error::line_at;
use crate::{Cause, ReadError};

/// Entities are never expanded within each other, so this bounds how much a document can grow.
const LONGEST_ENTITY: usize = 256;

/// The entities that the document declares for itself.
type Entities = HashMap<String, String>;

pub(super) struct Element<'a> {
    start: BytesStart<'a>,
    entities: &'a Entities,
    /// Where it begins in the text.
    pub(super) offset: usize,
}

pub(super) trait Visitor {
    /// What is remembered about an element until it closes.
    type Open;

    /// `around` holds the open elements, outermost first. The root is never passed.
    fn open(&mut self, element: &Element<'_>, around: &mut [Self::Open]) -> Result<Self::Open, ReadError>;
    fn text(&mut self, _text: &str, _inside: &mut Self::Open) {}
    fn close(&mut self, closed: Self::Open, around: &mut [Self::Open]);
}

impl Element<'_> {
    /// Its name without a namespace prefix.
    pub(super) fn name(&self) -> &str {
        self.start.local_name().into_inner()
    }

    pub(super) fn attribute(&self, name: &str) -> Result<Option<String>, ReadError> {
        let Some(attribute) = self.start.try_get_attribute(name).map_err(malformed)? else { return Ok(None) };
        let resolve = |entity: &str| {
            quick_xml::escape::resolve_xml_entity(entity).or_else(|| Some(self.entities.get(entity)?))
        };
        let value = attribute.normalized_value_with(XmlVersion::Implicit1_0, 1, resolve);
        Ok(Some(value.map_err(malformed)?.into_owned()))
    }

    pub(super) fn required(&self, name: &str) -> Result<String, ReadError> {
        self.attribute(name)?
            .ok_or_else(|| Cause::Malformed.error(format!("<{}> needs the attribute `{name}`", self.name())))
    }
}

fn malformed(error: impl std::fmt::Display) -> ReadError {
    Cause::Malformed.error(format!("the XML is damaged or cut short: {error}"))
}

/// The name of the first element, if the text begins as XML does.
pub(super) fn root_name(text: &str) -> Option<String> {
    let mut reader = Reader::from_str(text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(root) | Event::Empty(root) => {
                return Some(root.local_name().into_inner().to_owned());
            }
            Event::Text(text) if text.trim().is_empty() => {}
            Event::Decl(_) | Event::DocType(_) | Event::Comment(_) | Event::PI(_) => {}
            _ => return None,
        }
    }
}

/// Shows `visitor` everything inside the root element, which must be called `root`.
pub(super) fn walk<V: Visitor>(text: &str, root: &str, visitor: &mut V) -> Result<(), ReadError> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut walk = Walk { root, visitor, entities: Entities::default(), is_in_root: false, open: Vec::new() };
    loop {
        let offset = reader.buffer_position() as usize;
        let outcome = match reader.read_event() {
            Ok(Event::Eof) if !walk.is_in_root => return Ok(()),
            Ok(Event::Eof) => {
                Err(Cause::Malformed.error(format!("the file ends before `</{root}>`; it is cut short")))
            }
            Ok(event) => walk.handle(event, offset),
            Err(error) => Err(malformed(error)),
        };
        outcome.map_err(|error| error.or_at(line_at(text, offset)))?;
    }
}

struct Walk<'a, V: Visitor> {
    root: &'a str,
    visitor: &'a mut V,
    entities: Entities,
    is_in_root: bool,
    open: Vec<V::Open>,
}

impl<V: Visitor> Walk<'_, V> {
    fn handle(&mut self, event: Event<'_>, offset: usize) -> Result<(), ReadError> {
        match event {
            Event::Start(start) => self.start(start, offset)?,
            Event::End(_) => match self.open.pop() {
                Some(closed) => self.visitor.close(closed, &mut self.open),
                None => self.is_in_root = false,
            },
            Event::Text(text) => self.text(&text),
            Event::CData(text) => self.text(&text),
            Event::GeneralRef(name) => {
                let declared = self.entities.get(&*name).cloned();
                self.text(&declared.unwrap_or_else(|| decode_entities(&format!("&{};", &*name))));
            }
            Event::DocType(declarations) => self.entities = declared_entities(&declarations),
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self, start: BytesStart<'_>, offset: usize) -> Result<(), ReadError> {
        let element = Element { start, entities: &self.entities, offset };
        if !self.is_in_root {
            if element.name() != self.root {
                return Err(Cause::Malformed.error(format!(
                    "the root element is {}, not `{}`; export the graph as GraphML or GEXF",
                    quoted(element.name()),
                    self.root
                )));
            }
            self.is_in_root = true;
        } else if self.open.len() + 1 >= MAX_NESTING {
            return Err(Cause::TooLarge.error(format!("elements nest past the limit of {MAX_NESTING}")));
        } else {
            let open = self.visitor.open(&element, &mut self.open)?;
            self.open.push(open);
        }
        Ok(())
    }

    fn text(&mut self, text: &str) {
        if let Some(inside) = self.open.last_mut() {
            self.visitor.text(text, inside);
        }
    }
}

/// Replaces `&uuml;`, `&#252;` and their like, and leaves any other `&` alone.
pub(super) fn decode_entities(text: &str) -> String {
    html_escape::decode_html_entities(text).into_owned()
}

/// Each `<!ENTITY name "value">`. Those that name another file are left out.
fn declared_entities(declarations: &str) -> Entities {
    let entity = |declaration: &str| {
        let (name, rest) = declaration.trim_start().split_once(char::is_whitespace)?;
        let rest = rest.trim_start();
        let quote = rest.chars().next().filter(|quote| ['"', '\''].contains(quote))?;
        let (value, _) = rest[1..].split_once(quote)?;
        (value.len() <= LONGEST_ENTITY).then(|| (name.to_owned(), decode_entities(value)))
    };
    declarations.split("<!ENTITY").skip(1).filter_map(entity).collect()
}
