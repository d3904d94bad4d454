//! A grader's reply: what its meta tags say, and what there is to show.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use html5ever::tendril::TendrilSink;
use scraper::{Html, HtmlTreeSink, Node};
use url::Url;

use super::content::{Content, elements};
use super::gradings::Verdict;

/// The time that parsing takes grows with the square of the nesting.
const LONGEST_PARSE: Duration = Duration::from_secs(5);
const SPARE_ROOM: usize = 64 << 10;
const BYTES_BETWEEN_CHECKS: usize = 128;

#[derive(Clone)]
pub struct Page {
    /// The first of each name. `None` is one that has no value.
    meta: HashMap<String, Option<String>>,
    pub content: Content,
}

impl Page {
    /// `None` if it takes too much time or room.
    pub(super) fn read(text: &str, service_url: &Url, asset_origin: Option<&Url>) -> Option<Self> {
        let document = parse(text)?;
        let mut meta = HashMap::new();
        for tag in elements(&document).filter(|element| element.value().name() == "meta") {
            if let Some(name) = tag.attr("name") {
                meta.entry(name.to_owned())
                    .or_insert_with(|| tag.attr("value").or(tag.attr("content")).map(str::to_owned));
            }
        }
        Some(Self { meta, content: Content::of(document, service_url, asset_origin) })
    }

    /// An empty one is absent.
    fn meta(&self, name: &str) -> Option<&str> {
        self.meta.get(name)?.as_deref().filter(|value| !value.trim().is_empty())
    }

    pub fn description(&self) -> Option<&str> {
        self.meta("DC.Description")
    }

    /// For the reply to a POST. `max_points` is the exercise's.
    pub(super) fn verdict(&self, max_points: i64) -> Verdict {
        let number = |text: &str| text.trim().parse::<i64>().ok().filter(|number| *number >= 0);
        match (self.meta("points"), self.meta("status")) {
            (Some(points), _) => {
                let out_of = self.meta("max_points").or(self.meta("max-points")).map_or(Some(max_points), number);
                let both = number(points).zip(out_of).filter(|(points, out_of)| points <= out_of);
                both.map_or(Verdict::Error, |(points, out_of)| Verdict::Ready { points, out_of })
            }
            (None, Some("accepted")) => Verdict::Waiting { asks_to_wait: self.meta("wait").is_some() },
            (None, Some("rejected")) => Verdict::Rejected,
            (None, _) => Verdict::Error,
        }
    }
}

fn parse(mut text: &str) -> Option<Html> {
    // The parser repeats unclosed formatting tags in each new paragraph, so a short page can make a vast tree.
    let mut room = 2 * text.len() + SPARE_ROOM;
    let mut counted = 0;
    let started = Instant::now();
    let mut parser =
        html5ever::parse_document(HtmlTreeSink::new(Html::new_document()), html5ever::ParseOpts::default());
    while !text.is_empty() {
        let piece;
        (piece, text) = text.split_at(text.floor_char_boundary(BYTES_BETWEEN_CHECKS));
        parser.process(piece.into());
        let document = parser.tokenizer.sink.sink.0.borrow();
        let nodes = document.tree.values();
        let fresh = nodes.len() - counted;
        room = room.checked_sub(nodes.rev().take(fresh).map(tag_length).sum())?;
        counted += fresh;
        if started.elapsed() > LONGEST_PARSE {
            return None;
        }
    }
    Some(parser.finish())
}

/// About the fewest bytes in which the node's start tag can be written.
fn tag_length(node: &Node) -> usize {
    node.as_element().map_or(0, |element| {
        let attributes: usize = element.attrs().map(|(name, value)| 1 + name.len() + value.len()).sum();
        2 + element.name().len() + attributes
    })
}
