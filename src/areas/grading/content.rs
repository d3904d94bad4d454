//! The part of a grader's page that is shown, with its addresses made absolute.

use scraper::node::Element;
use scraper::{ElementRef, Html, Node};
use url::Url;

const IDS: [&str; 3] = ["aplus", "exercise", "chapter"];

/// Each is HTML that may hold scripts.
#[derive(Clone, Default)]
pub struct Content {
    /// For the immediate reply.
    pub fresh: String,
    /// Without what is shown only once.
    pub lasting: String,
    /// The styles and scripts that the grader asks to have beside it.
    pub head: String,
}

impl Content {
    pub fn of(mut document: Html, service_url: &Url, asset_origin: Option<&Url>) -> Self {
        for node in document.tree.values_mut() {
            if let Node::Element(element) = node {
                make_absolute(element, service_url, asset_origin);
            }
        }
        let named = |name: &str| elements(&document).find(|element| element.value().name() == name);
        let assets = named("head").into_iter().flat_map(|head| head.child_elements());
        let head = assets.filter(|asset| asset.attr("data-aplus").is_some()).map(|asset| asset.html()).collect();
        let with_id = IDS.iter().find_map(|id| elements(&document).find(|element| element.attr("id") == Some(id)));
        let with_class =
            || elements(&document).find(|element| element.value().classes().any(|class| class == "entry-content"));
        let Some(chosen) = with_id.or_else(with_class).or_else(|| named("body")) else { return Self::default() };
        let is_once = |element: &ElementRef| element.attr("data-aplus-once").is_some();
        let id = chosen.id();
        let once: Vec<_> = chosen.descendent_elements().skip(1).filter(is_once).map(|once| once.id()).collect();

        if let Some(mut node) = document.tree.get_mut(id)
            && let Node::Element(element) = node.value()
        {
            element.attrs.retain(|(name, value)| &*name.local != "id" || !IDS.contains(&&**value));
        }
        let markup = |document: &Html| {
            let chosen = document.tree.get(id).and_then(ElementRef::wrap);
            chosen
                .map(|chosen| if chosen.value().name() == "body" { chosen.inner_html() } else { chosen.html() })
                .unwrap_or_default()
        };
        let fresh = markup(&document);
        for id in once {
            document.tree.get_mut(id).iter_mut().for_each(|node| node.detach());
        }
        Self { fresh, lasting: markup(&document), head }
    }
}

fn make_absolute(element: &mut Element, service_url: &Url, asset_origin: Option<&Url>) {
    let attribute = match element.name() {
        "img" | "script" | "iframe" | "source" => "src",
        "a" | "link" => "href",
        "video" => "poster",
        _ => return,
    };
    let prefix = element.attr("data-aplus-path").map(str::to_owned);
    for (_, value) in element.attrs.iter_mut().filter(|(name, _)| &*name.local == attribute) {
        if let Some(url) = absolute(value, prefix.as_deref(), service_url, asset_origin) {
            *value = url.as_str().into();
        }
    }
}

/// `None` leaves the value as it is.
fn absolute(value: &str, prefix: Option<&str>, service_url: &Url, asset_origin: Option<&Url>) -> Option<Url> {
    let is_scheme = |start: &str| {
        start.starts_with(|first: char| first.is_ascii_alphabetic())
            && start.chars().all(|letter| letter.is_ascii_alphanumeric() || "+.-".contains(letter))
    };
    let value = value.trim();
    if value.is_empty()
        || value.starts_with('#')
        || value.starts_with("//")
        || value.split_once(':').is_some_and(|(start, _)| is_scheme(start))
    {
        return None;
    }
    let directory = asset_origin
        .map_or_else(|| Ok(service_url.clone()), |origin| origin.join(service_url.path()))
        .ok()?
        .join("./")
        .ok()?;
    let Some(prefix) = prefix else { return directory.join(value).ok() };
    let course = service_url.path_segments()?.next()?;
    let rest = value.trim_start_matches("../");
    let slash = if rest.len() < value.len() { "/" } else { "" };
    directory.join(&format!("{}{slash}{rest}", prefix.replace("{course}", course))).ok()
}

/// In the order of the document.
pub fn elements(document: &Html) -> impl Iterator<Item = ElementRef<'_>> {
    document.tree.root().descendants().filter_map(ElementRef::wrap)
}
