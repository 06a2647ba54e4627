//! Draws a Contejean-Devie forest, as DOT or SVG.
//!
//! As in the paper, children stand from left to right in the order they were pushed, so the search runs
//! from right to left.

use std::io::{self, Write};

use crate::{Forest, ForestNode, Int};

const CHAR_WIDTH: usize = 8;
const BOX_HEIGHT: usize = 40;
const LEVEL_HEIGHT: usize = 72;
const GAP: usize = 14;
const TOP: usize = 84;

/// The fill of a solution, of a pruned leaf and of any other node.
const FILLS: [&str; 3] = ["#c8ecc8", "#f6d0d0", "#ffffff"];

fn escaped(text: &str) -> String {
    let text: String = text.chars().filter(|c| !c.is_control()).collect();
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\\', "&#92;")
}

fn fill(node: &ForestNode) -> &'static str {
    FILLS[if node.pruned {
        1
    } else if node.defect.iter().all(Int::is_zero) {
        0
    } else {
        2
    }]
}

/// The tuple, with each frozen component between `open` and `close`.
fn tuple(node: &ForestNode, open: &str, close: &str) -> String {
    let part = |(x, frozen): (&Int, &bool)| if *frozen { format!("{open}{x}{close}") } else { x.to_string() };
    format!("({})", node.tuple.iter().zip(&node.frozen).map(part).collect::<Vec<_>>().join(","))
}

fn defect(node: &ForestNode) -> String {
    format!("[{}]", node.defect.iter().map(Int::to_string).collect::<Vec<_>>().join(","))
}

/// The name of the component that a node has more of than its parent.
fn step(forest: &Forest, node: &ForestNode, parent: usize) -> String {
    let column = node.tuple.iter().zip(&forest.nodes[parent].tuple).position(|(x, y)| x != y);
    format!("+{}", column.map_or(String::new(), |j| escaped(&forest.columns[j])))
}

fn caption(forest: &Forest) -> [String; 3] {
    let extent = if forest.complete { "All" } else { "The first" };
    [
        format!(
            "({}) above its [default vector]. Frozen components are underlined.",
            escaped(&forest.columns.join(", "))
        ),
        "Green: a minimal solution. Red and dashed: pruned, since it is above a solution.".into(),
        format!("{extent} {} nodes, searched from right to left.", forest.nodes.len()),
    ]
}

/// For Graphviz.
pub fn dot(out: &mut dyn Write, forest: &Forest) -> io::Result<()> {
    writeln!(out, "digraph forest {{\n  ordering=out; labelloc=t; label=<{}>;", caption(forest).join("<br/>"))?;
    writeln!(out, "  node [shape=box, fontname=monospace];")?;
    for (i, node) in forest.nodes.iter().enumerate().rev() {
        let (label, style) = (tuple(node, "<u>", "</u>"), if node.pruned { "filled,dashed" } else { "filled" });
        writeln!(
            out,
            r#"  n{i} [label=<{label}<br/>{}>, style="{style}", fillcolor="{}"];"#,
            defect(node),
            fill(node)
        )?;
        if let Some(parent) = node.parent {
            writeln!(out, "  n{parent} -> n{i} [label=<{}>];", step(forest, node, parent))?;
        }
    }
    writeln!(out, "}}")
}

/// A picture that needs no other tool.
pub fn svg(out: &mut dyn Write, forest: &Forest) -> io::Result<()> {
    let nodes = &forest.nodes;
    let longest = nodes.iter().map(|node| tuple(node, "", "").len().max(defect(node).len())).max().unwrap_or(0);
    let box_width = CHAR_WIDTH * longest + GAP;
    let mut depths = vec![0; nodes.len()];
    for (i, node) in nodes.iter().enumerate() {
        depths[i] = node.parent.map_or(0, |parent| depths[parent] + 1);
    }
    // Leaves stand side by side, and a parent midway between its outer children.
    let (mut spans, mut centres, mut right) = (vec![None; nodes.len()], vec![0; nodes.len()], GAP);
    for (i, node) in nodes.iter().enumerate().rev() {
        centres[i] = spans[i].map_or(right + box_width / 2, |(first, last)| usize::midpoint(first, last));
        right += if spans[i].is_none() { box_width + GAP } else { 0 };
        if let Some(parent) = node.parent {
            spans[parent] = Some((spans[parent].map_or(centres[i], |span: (usize, usize)| span.0), centres[i]));
        }
    }
    let (caption, top) = (caption(forest), |i: usize| TOP + LEVEL_HEIGHT * depths[i]);
    let width = caption.iter().map(|line| CHAR_WIDTH * line.chars().count() + 2 * GAP).fold(right, usize::max);
    let height = (0..nodes.len()).map(top).max().unwrap_or(TOP) + BOX_HEIGHT + GAP;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="monospace" font-size="13">"#
    )?;
    writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
    for (i, line) in caption.iter().enumerate() {
        writeln!(out, r#"<text x="{GAP}" y="{}">{line}</text>"#, 24 + 18 * i)?;
    }
    for (i, node) in nodes.iter().enumerate() {
        let (x, y) = (centres[i], top(i));
        if let Some(parent) = node.parent {
            let (from_x, from_y) = (centres[parent], top(parent) + BOX_HEIGHT);
            writeln!(out, r#"<line x1="{from_x}" y1="{from_y}" x2="{x}" y2="{y}" stroke="gray"/>"#)?;
            let (label_x, anchor) = if x < from_x { (x - 4, "end") } else { (x + 4, "start") };
            writeln!(
                out,
                r#"<text x="{label_x}" y="{}" font-size="11" text-anchor="{anchor}">{}</text>"#,
                y - 7,
                step(forest, node, parent)
            )?;
        }
        let dashes = if node.pruned { r#" stroke-dasharray="4""# } else { "" };
        let (left, fill) = (x - box_width / 2, fill(node));
        writeln!(
            out,
            r#"<rect x="{left}" y="{y}" width="{box_width}" height="{BOX_HEIGHT}" rx="5" fill="{fill}" stroke="black"{dashes}/>"#
        )?;
        let label =
            tuple(node, r#"<tspan text-decoration="underline" font-weight="bold" fill="mediumblue">"#, "</tspan>");
        writeln!(out, r#"<text x="{}" y="{}">{label}</text>"#, x - CHAR_WIDTH * tuple(node, "", "").len() / 2, y + 16)?;
        writeln!(out, r#"<text x="{x}" y="{}" text-anchor="middle" fill="dimgray">{}</text>"#, y + 33, defect(node))?;
    }
    writeln!(out, "</svg>")
}
