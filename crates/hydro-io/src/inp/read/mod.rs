//! Reading an `.inp` file into a network.

mod blocks;
mod controls;
mod energy;
mod fields;
mod ids;
mod kept;
mod lex;
mod links;
mod log;
mod map;
mod nodes;
mod number;
mod options;
mod pumps;
mod quality;
mod rules;
mod tables;
mod times;

use hydro_graph::{EpanetExtras, Network, NetworkBuilder, Place, Stepping};

use super::section::Section;
use super::units::{Scale, USUAL_EFFICIENCY};
use crate::{Collector, Encoding, limits};
use blocks::Block;
use ids::Ids;
use lex::{Line, Lines, offset_in};
use log::Log;
use options::FileOptions;
use tables::{Point, Table};

const NODES: [Section; 3] = [Section::Junctions, Section::Reservoirs, Section::Tanks];
const LINKS: [Section; 3] = [Section::Pipes, Section::Pumps, Section::Valves];

/// Reads the whole file, gathering every fault on the way.
pub(crate) fn read(
    text: &str,
    code_page: Option<Encoding>,
    faults: &mut Collector,
) -> Option<Network> {
    let mut log = Log::new(text, faults);
    let blocks = blocks::split(text, &mut log);
    if blocks.iter().all(|block| block.section == Section::Foreign) {
        let cause = "this is not an EPANET network: it has no section such as [JUNCTIONS]";
        log.collector.error("syntax", None, cause, &[]);
        return None;
    }
    let mut reader = Reader::new(text, blocks, log);
    if reader.is_too_large() {
        reader.log.collector.too_many_elements(None);
        return None;
    }
    reader.extras.encoding = code_page.map(|code_page| code_page.to_string());
    reader.read_settings();
    reader.read_elements();
    reader.read_details();
    reader.read_quality();
    reader.keep_extras();
    reader.build()
}

/// A file part read. Each section's methods are in a module of their own.
struct Reader<'a, 'c> {
    text: &'a str,
    blocks: Vec<Block<'a>>,
    log: Log<'a, 'c>,
    net: NetworkBuilder,
    extras: EpanetExtras,
    options: FileOptions<'a>,
    scale: Scale,
    commas_are_decimal: Option<bool>,
    patterns: Table<'a, f64>,
    /// A point is `None` if its line has a fault.
    curves: Table<'a, Option<Point<'a>>>,
    nodes: Ids<'a>,
    links: Ids<'a>,
    /// The first word of each control, and of each rule.
    control_words: Vec<&'a str>,
    rule_words: Vec<&'a str>,
}

impl<'a, 'c> Reader<'a, 'c> {
    fn new(text: &'a str, blocks: Vec<Block<'a>>, log: Log<'a, 'c>) -> Self {
        let mut net = Network::builder();
        net.options.emitter_backflow = true;
        net.times.stepping = Stepping::Epanet;
        net.energy.efficiency = Some(USUAL_EFFICIENCY);
        net.energy.speed_penalty = true;
        Self {
            text,
            blocks,
            log,
            net,
            extras: EpanetExtras::default(),
            options: FileOptions::default(),
            scale: Scale::default(),
            commas_are_decimal: None,
            patterns: Table::default(),
            curves: Table::default(),
            nodes: Ids::default(),
            links: Ids::default(),
            control_words: Vec::new(),
            rule_words: Vec::new(),
        }
    }

    /// What elements need in order to be read.
    fn read_settings(&mut self) {
        self.read_title();
        self.each(&[Section::Options], Self::option);
        self.settle_options();
        self.each(&[Section::Times], Self::time_option);
        self.settle_times();
        self.each(&[Section::Patterns], Self::pattern_line);
        self.settle_patterns();
        self.each(&[Section::Curves], Self::curve_line);
    }

    /// Nodes and links, in the order that EPANET numbers them.
    fn read_elements(&mut self) {
        let nodes = self.capacity(&NODES);
        self.net.nodes.reserve(nodes);
        self.nodes.words.reserve(nodes);
        self.each(&[Section::Junctions], Self::junction);
        self.each(&[Section::Reservoirs, Section::Tanks], Self::storage);

        let links = self.capacity(&LINKS);
        self.net.links.reserve(links);
        self.links.words.reserve(links);
        self.each(&LINKS, Self::link_line);
    }

    /// The sections that refer to nodes and links.
    fn read_details(&mut self) {
        let mut replaced = vec![false; self.net.nodes.len()];
        self.each(&[Section::Demands], |reader, line| {
            reader.demand(line, &mut replaced)
        });
        self.each(&[Section::Emitters], Self::emitter);
        self.each(&[Section::Leakage], Self::leakage);
        self.each(&[Section::Status], Self::status);
        self.each(&[Section::Energy], Self::energy);
        self.each(&[Section::Controls], Self::control);
        self.read_rules();
        self.each(&[Section::Coordinates], Self::coordinates);
        self.each(&[Section::Vertices], Self::vertex);
        self.each(&[Section::Tags], Self::tag);
        self.each(&[Section::Labels], Self::label);
    }

    fn read_title(&mut self) {
        let lines = self
            .blocks_of(&[Section::Title])
            .flat_map(|block| block.body.lines());
        let lines = lines
            .map(str::trim)
            .filter(|line| !line.is_empty() && !line.starts_with(';'));
        self.net.title = lines.collect::<Vec<_>>().join("\n");
    }

    /// Has `read` take each line of some sections, in the file's order.
    fn each<T>(&mut self, sections: &[Section], mut read: impl FnMut(&mut Self, &Line<'a>) -> T) {
        let blocks: Vec<Block> = self.blocks_of(sections).collect();
        for block in blocks {
            let (noun, starts_with_id) = block.section.subject();
            let mut lines = Lines::new(block.section, block.body);
            while let Some(line) = lines.next_line() {
                self.log.subject = (noun, if starts_with_id { line.first() } else { "" });
                read(self, line);
            }
        }
        self.log.subject = ("", "");
    }

    fn blocks_of(&self, sections: &[Section]) -> impl Iterator<Item = Block<'a>> {
        self.blocks
            .iter()
            .copied()
            .filter(|block| sections.contains(&block.section))
    }

    fn capacity(&self, sections: &[Section]) -> usize {
        self.blocks_of(sections)
            .map(|block| block.capacity())
            .sum::<usize>()
            .min(limits::ELEMENTS)
    }

    /// Counts the lines of elements before any is read, which takes no memory.
    fn is_too_large(&self) -> bool {
        // A line takes two bytes at the least.
        let could_be = |sections| {
            self.blocks_of(sections)
                .map(|block| block.body.len() / 2)
                .sum::<usize>()
                > limits::ELEMENTS
        };
        let lines = |sections| {
            self.blocks_of(sections)
                .map(|block| block.count_lines())
                .sum::<usize>()
        };
        [&NODES, &LINKS]
            .into_iter()
            .any(|sections| could_be(sections) && lines(sections) > limits::ELEMENTS)
    }

    /// Where to point for a fault of a whole section.
    fn header_of(&self, section: Section) -> &'a str {
        self.blocks_of(&[section])
            .next()
            .map_or(self.text, |block| block.name)
    }

    fn build(mut self) -> Option<Network> {
        self.log.flush();
        let headers = [Section::Options, Section::Times, Section::Energy];
        let [options, times, energy] = headers.map(|section| self.header_of(section));
        self.log.collector.build(self.net, |place, field| {
            let word = match place {
                Place::Node(at) => self.nodes.words[at],
                Place::Link(at) => self.links.words[at],
                Place::Pattern(at) => self.patterns.ids[at],
                Place::Control(at) => self.control_words[at],
                Place::Rule(at) => self.rule_words[at],
                Place::Options => options,
                Place::Times => times,
                Place::Energy => energy,
                _ => return None,
            };
            Some(offset_in(
                self.text,
                word_of_field(self.text, word, field).unwrap_or(word),
            ))
        })
    }
}

/// The word that holds a field, on the line that starts with `id`.
fn word_of_field<'a>(text: &'a str, id: &'a str, field: Option<&str>) -> Option<&'a str> {
    let after_id = &text[offset_in(text, id) + id.len()..];
    let mut lines = Lines::new(
        Section::Foreign,
        after_id.strip_prefix('"').unwrap_or(after_id),
    );
    match field? {
        "from" => lines.next_line()?.get(0),
        "to" => lines.next_line()?.get(1),
        "pattern" => lines.next_line()?.get(2),
        _ => None,
    }
}
