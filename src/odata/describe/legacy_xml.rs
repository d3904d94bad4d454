//! CSDL XML for v2 and v3, where a navigation is one way along an association.

use super::element::Element;
use super::{edm, xml};
use crate::engine::Version;
use crate::engine::model::{EntitySet, Model, Navigation};

/// A navigation, with the set that it starts from.
#[derive(Clone, Copy)]
struct Link<'a> {
    source: &'a EntitySet,
    navigation: &'a Navigation,
}

/// One end of an association.
struct End<'a> {
    set: &'a EntitySet,
    role: String,
    multiplicity: &'static str,
}

impl<'a> Link<'a> {
    fn name(self) -> String {
        format!("{}_{}", self.source.type_name, self.navigation.name)
    }

    fn partner(self) -> Option<Self> {
        edm::partner(self.navigation).map(|navigation| Self { source: self.navigation.target(), navigation })
    }

    /// Partners share the association that is named after the first of them in the alphabet.
    fn association(self) -> String {
        self.partner().map_or_else(|| self.name(), |partner| self.name().min(partner.name()))
    }

    fn names_association(self) -> bool {
        self.association() == self.name()
    }

    /// Where it starts and where it leads. Roles are not named after types, which a self link would repeat.
    fn ends(self) -> [End<'a>; 2] {
        let [from, to] = if self.names_association() { ["Source", "Target"] } else { ["Target", "Source"] };
        let end = |set, side, multiplicity| End { set, role: format!("{}_{side}", self.association()), multiplicity };
        [
            end(self.source, from, edm::partner(self.navigation).map_or("*", multiplicity)),
            end(self.navigation.target(), to, multiplicity(self.navigation)),
        ]
    }
}

pub fn edmx(model: &Model, version: Version) -> Element {
    let edm_namespace = match version {
        Version::V2 => "http://schemas.microsoft.com/ado/2008/09/edm",
        _ => "http://schemas.microsoft.com/ado/2009/11/edm",
    };
    let schema = Element::new("Schema")
        .attribute("xmlns", edm_namespace)
        .attribute("Namespace", model.namespace)
        .children(model.sets.iter().map(|set| entity_type(model, set, version)))
        .children(associations(model).map(|link| association(model, link)))
        .child(container(model));
    let services = Element::new("edmx:DataServices")
        .attribute("xmlns:m", "http://schemas.microsoft.com/ado/2007/08/dataservices/metadata")
        .attribute("m:DataServiceVersion", version.number())
        .optional("m:MaxDataServiceVersion", (version == Version::V3).then(|| version.number()))
        .child(schema);
    Element::new("edmx:Edmx")
        .attribute("xmlns:edmx", "http://schemas.microsoft.com/ado/2007/06/edmx")
        .attribute("Version", "1.0")
        .child(services)
}

fn links(source: &EntitySet) -> impl Iterator<Item = Link<'_>> {
    source.visible_navigations().map(move |navigation| Link { source, navigation })
}

fn associations(model: &Model) -> impl Iterator<Item = Link<'_>> {
    model.sets.iter().flat_map(links).filter(|link| link.names_association())
}

fn multiplicity(navigation: &Navigation) -> &'static str {
    match (navigation.is_collection, navigation.required) {
        (true, _) => "*",
        (false, true) => "1",
        (false, false) => "0..1",
    }
}

fn entity_type(model: &Model, set: &EntitySet, version: Version) -> Element {
    let properties = set.properties().map(|(index, column)| {
        xml::typed("Property", column, version)
            .attribute("Nullable", column.nullable)
            .optional("ConcurrencyMode", (edm::stamp(set) == Some(index)).then_some("Fixed"))
    });
    Element::new("EntityType")
        .attribute("Name", set.type_name)
        .optional("m:HasStream", set.media.map(|_| true))
        .child(xml::key(set))
        .children(properties)
        .children(links(set).map(|link| navigation_property(model, link)))
}

fn navigation_property(model: &Model, link: Link) -> Element {
    let [from, to] = link.ends();
    Element::new("NavigationProperty")
        .attribute("Name", link.navigation.name)
        .attribute("Relationship", edm::qualified(model, &link.association()))
        .attribute("FromRole", from.role)
        .attribute("ToRole", to.role)
}

fn association(model: &Model, link: Link) -> Element {
    Element::new("Association").attribute("Name", link.name()).children(link.ends().map(|end| {
        Element::new("End")
            .attribute("Role", end.role)
            .attribute("Type", edm::qualified(model, end.set.type_name))
            .attribute("Multiplicity", end.multiplicity)
    }))
}

fn container(model: &Model) -> Element {
    let sets = model.sets.iter().map(|set| {
        Element::new("EntitySet")
            .attribute("Name", set.name)
            .attribute("EntityType", edm::qualified(model, set.type_name))
    });
    Element::new("EntityContainer")
        .attribute("Name", edm::CONTAINER)
        .attribute("m:IsDefaultEntityContainer", true)
        .children(sets)
        .children(associations(model).map(|link| association_set(model, link)))
}

fn association_set(model: &Model, link: Link) -> Element {
    let end = |end: End| Element::new("End").attribute("Role", end.role).attribute("EntitySet", end.set.name);
    Element::new("AssociationSet")
        .attribute("Name", link.name())
        .attribute("Association", edm::qualified(model, &link.name()))
        .children(link.ends().map(end))
}
