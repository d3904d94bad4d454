//! Reading XML replies, with another parser than the server's.

use roxmltree::Node;

pub const ATOM: &str = "http://www.w3.org/2005/Atom";
pub const DATA: &str = "http://schemas.microsoft.com/ado/2007/08/dataservices";
pub const META: &str = "http://schemas.microsoft.com/ado/2007/08/dataservices/metadata";

/// The children with this local name.
pub fn all<'a, 'x>(parent: Node<'a, 'x>, name: &str) -> Vec<Node<'a, 'x>> {
    parent.children().filter(|child| child.tag_name().name() == name).collect()
}

/// Follows local names that are joined by slashes, taking the first child of each name.
#[track_caller]
pub fn at<'a, 'x>(start: Node<'a, 'x>, path: &str) -> Node<'a, 'x> {
    let found = path.split('/').try_fold(start, |node, name| all(node, name).first().copied());
    found.unwrap_or_else(|| panic!("{start:?} has no {path}"))
}

/// The child `name` whose `attribute` has this value.
#[track_caller]
pub fn with<'a, 'x>(parent: Node<'a, 'x>, name: &str, attribute: &str, value: &str) -> Node<'a, 'x> {
    let found = all(parent, name).into_iter().find(|child| child.attribute(attribute) == Some(value));
    found.unwrap_or_else(|| panic!("{parent:?} has no {name} with the {attribute} {value}"))
}

pub fn entry(content: &str) -> String {
    format!(r#"<entry xmlns="{ATOM}" xmlns:d="{DATA}" xmlns:m="{META}">{content}</entry>"#)
}

pub fn content(properties: &str) -> String {
    format!(r#"<content type="application/xml"><m:properties>{properties}</m:properties></content>"#)
}
