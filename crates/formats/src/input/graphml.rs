use std::collections::BTreeMap;

use phonetree_graph::Vertex;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::MAX_NESTING;
use super::builder::{Builder, NodeAttributes};
use crate::error::{line_at, quoted};
use crate::{Cause, ReadError};

/// An element that is open.
enum Open {
    Node(Vertex, NodeAttributes),
    /// Its text is the value of this attribute of the node around it.
    Value(String, String),
    Edge,
    Other,
}

#[derive(Default)]
struct Parser {
    builder: Builder,
    /// The attribute name of each declared key.
    keys: BTreeMap<String, String>,
    open: Vec<Open>,
    graphs: usize,
}

pub(super) fn read(text: &str) -> Result<Builder, ReadError> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut parser = Parser::default();
    loop {
        let offset = reader.buffer_position() as usize;
        let outcome = match reader.read_event() {
            Ok(Event::Eof) if parser.open.is_empty() => {
                return parser.builder.resolve(|error, offset| error.or_at(line_at(text, offset)));
            }
            Ok(Event::Eof) => {
                Err(Cause::Malformed.error("the file ends before `</graphml>`; it is cut short"))
            }
            Ok(event) => parser.handle(event, offset),
            Err(error) => Err(malformed(error)),
        };
        outcome.map_err(|error| error.or_at(line_at(text, offset)))?;
    }
}

fn malformed(error: impl std::fmt::Display) -> ReadError {
    Cause::Malformed.error(format!("the XML is damaged or cut short: {error}"))
}

fn attribute(element: &BytesStart<'_>, name: &str) -> Result<Option<String>, ReadError> {
    let Some(attribute) = element.try_get_attribute(name).map_err(malformed)? else { return Ok(None) };
    Ok(Some(attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?.into_owned()))
}

fn required(element: &BytesStart<'_>, name: &str) -> Result<String, ReadError> {
    attribute(element, name)?.ok_or_else(|| {
        Cause::Malformed.error(format!("<{}> needs the attribute `{name}`", element.local_name().as_ref()))
    })
}

impl Parser {
    fn handle(&mut self, event: Event<'_>, offset: usize) -> Result<(), ReadError> {
        match event {
            Event::Start(_) if self.open.len() >= MAX_NESTING => {
                return Err(Cause::TooLarge.error(format!("elements nest past the limit of {MAX_NESTING}")));
            }
            Event::Start(element) => {
                let open = self.start(&element, offset)?;
                self.open.push(open);
            }
            Event::End(_) => match self.open.pop() {
                Some(Open::Node(vertex, attributes)) => attributes.apply(&mut self.builder, vertex),
                Some(Open::Value(name, value)) => self.set(&name, &value),
                _ => {}
            },
            Event::Text(text) => self.append(&text),
            Event::CData(text) => self.append(&text),
            Event::GeneralRef(name) => {
                let entity = format!("&{};", &*name);
                self.append(&quick_xml::escape::unescape(&entity).unwrap_or(entity.as_str().into()));
            }
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self, element: &BytesStart<'_>, offset: usize) -> Result<Open, ReadError> {
        let name = element.local_name();
        let is_inside_data = self.open.iter().any(|open| matches!(open, Open::Value(..)));
        match (name.as_ref(), is_inside_data) {
            (root, _) if self.open.is_empty() && root != "graphml" => {
                return Err(Cause::Malformed.error(format!(
                    "the root element is {}, not `graphml`; export the graph as GraphML",
                    quoted(root)
                )));
            }
            ("key", false) => {
                self.keys
                    .insert(required(element, "id")?, attribute(element, "attr.name")?.unwrap_or_default());
            }
            ("graph", false) => {
                self.graphs += usize::from(self.open.len() == 1);
                if self.graphs > 1 {
                    return Err(
                        Cause::Ambiguous.error("a second graph begins here; put each in a file of its own")
                    );
                }
                self.builder.is_directed |= attribute(element, "edgedefault")?.as_deref() == Some("directed");
            }
            ("node", false) => {
                return Ok(Open::Node(
                    self.builder.declare(&required(element, "id")?)?,
                    NodeAttributes::default(),
                ));
            }
            ("edge", false) => {
                self.builder.is_directed |= attribute(element, "directed")?.as_deref() == Some("true");
                self.builder.link([&required(element, "source")?, &required(element, "target")?], offset);
                return Ok(Open::Edge);
            }
            ("hyperedge", false) => {
                return Err(Cause::Ambiguous.error("a hyperedge has no meaning here; replace it by edges"));
            }
            ("data", false) => {
                let key = attribute(element, "key")?.unwrap_or_default();
                return Ok(Open::Value(
                    self.keys.get(&key).filter(|name| !name.is_empty()).cloned().unwrap_or(key),
                    String::new(),
                ));
            }
            ("NodeLabel", true) => return Ok(Open::Value("nodelabel".into(), String::new())),
            ("Geometry", true) => {
                for axis in ["x", "y"] {
                    self.set(axis, &attribute(element, axis)?.unwrap_or_default());
                }
            }
            _ => {}
        }
        Ok(Open::Other)
    }

    fn append(&mut self, text: &str) {
        if let Some(Open::Value(_, value)) = self.open.last_mut() {
            value.push_str(text);
        }
    }

    fn set(&mut self, name: &str, value: &str) {
        match self.open.iter_mut().rfind(|open| matches!(open, Open::Node(..) | Open::Edge)) {
            Some(Open::Node(_, attributes)) => attributes.set(name, value),
            Some(_) => self.builder.has_weights |= name.eq_ignore_ascii_case("weight"),
            None => {}
        }
    }
}
