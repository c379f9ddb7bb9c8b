//! A chart as a list of marks, drawn by `plotters` as SVG.

use super::clock::OnPage;
use super::text::{brief, clipped};
use maud::{Markup, PreEscaped, html};
use meanwhile_study::internal::Timing;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use serde_json::{Value, json};
use std::ops::Range;

/// Okabe and Ito's colours, which the colour-blind can tell apart.
pub(super) const BLUE: RGBColor = RGBColor(0x00, 0x72, 0xb2);
pub(super) const ORANGE: RGBColor = RGBColor(0xd5, 0x5e, 0x00);
pub(super) const AMBER: RGBColor = RGBColor(0xe6, 0x9f, 0x00);
pub(super) const GREEN: RGBColor = RGBColor(0x00, 0x9e, 0x73);
pub(super) const COLOURS: [RGBColor; 6] =
    [BLUE, ORANGE, GREEN, RGBColor(0xcc, 0x79, 0xa7), RGBColor(0x56, 0xb4, 0xe9), AMBER];
pub(super) const GREY: RGBColor = RGBColor(0xc3, 0xca, 0xd4);
const INK: RGBColor = RGBColor(0x47, 0x53, 0x62);
const STRIP: RGBColor = RGBColor(0xf1, 0xf3, 0xf6);
const GRID: RGBColor = RGBColor(0xe6, 0xea, 0xef);

/// About twice the size at which it is shown, since `plotters` rounds to whole pixels.
const WIDTH: u32 = 1_000;
const HEIGHT: u32 = 420;
const FONT: (&str, u32) = ("sans-serif", 30);

type Point = (f64, f64);

pub(super) enum Mark {
    /// A labelled span of the x axis.
    Shade(Range<f64>, &'static str),
    /// From a low to a high value at each x.
    Band(Vec<(f64, f64, f64)>, RGBColor),
    Line(Vec<Point>, RGBColor),
    Dashes(Vec<Point>),
    Bar(Range<f64>, f64, RGBColor),
    /// An interval at some x.
    Whisker(f64, Range<f64>),
    /// An interval at some y.
    Span([f64; 2], f64),
    /// Over a span of each axis, with an opacity.
    Block(Range<f64>, Range<f64>, RGBColor, f64),
    /// Filled, or hollow.
    Dot(Point, RGBColor, bool),
    /// A strip across a span of the y axis, with one text on its left and one on its right.
    Caption(Range<f64>, String, String),
}

/// Which line has which colour, if there are several.
pub(super) fn key(labels: &[&str]) -> Markup {
    html! {
        @for (label, RGBColor(r, g, b)) in labels.iter().zip(COLOURS).filter(|_| labels.len() > 1) {
            span.key { i style=(format!("background:rgb({r},{g},{b})")) {} (clipped(label, 60)) } " "
        }
    }
}

pub(super) struct Axis {
    pub(super) range: Range<f64>,
    /// With its unit. An axis with no title has no ticks either.
    pub(super) title: String,
    /// Whether it counts things, so that it has no ticks between whole numbers.
    pub(super) is_whole: bool,
    /// In place of round numbers, if there are any.
    pub(super) labels: Vec<(f64, String)>,
}

impl Axis {
    /// Wide enough for all of `values`, and by `margins` of that below and above.
    pub(super) fn around(
        values: impl IntoIterator<Item = f64>,
        margins: (f64, f64),
        title: impl Into<String>,
    ) -> Self {
        // `plotters` cannot find ticks for a range whose length overflows or is lost in rounding.
        let values = values.into_iter().filter(|value| value.abs() < 1e300);
        let (low, high) = values.fold((f64::MAX, f64::MIN), |(l, h), v| (l.min(v), h.max(v)));
        let size = low.abs().max(high.abs());
        let (low, high) = match () {
            _ if low > high || size < 1e-12 => (0.0, 1.0),
            _ if high - low < (size * 1e-9).max(1e-13) => (low - size * 0.1, high + size * 0.1),
            _ => (low, high),
        };
        Self {
            range: low - (high - low) * margins.0..high + (high - low) * margins.1,
            title: title.into(),
            is_whole: false,
            labels: Vec::new(),
        }
    }

    /// A stretch of the run, by the clock if there is one.
    pub(super) fn of_time(timing: Timing, from: f64, to: f64) -> Self {
        let axis = Self::around([from, to], (0.0, 0.0), format!("Time ({})", timing.unit.symbol()));
        match timing.ticks(&axis.range) {
            labels if labels.is_empty() => axis,
            labels => Self { labels, title: "Time".to_owned(), ..axis },
        }
    }

    fn tick_text(&self, value: f64) -> String {
        let Range { start, end } = self.range;
        // A tick that is meant to be zero is often a rounding error away from it.
        brief(if value.abs() < (end - start) * 1e-9 { 0.0 } else { value }, 10)
    }

    fn ticks(&self, most: usize) -> usize {
        let wholes = (self.range.end - self.range.start + 1.0) as usize;
        if self.is_whole { wholes.clamp(2, most) } else { most }
    }
}

pub(super) struct Chart {
    x: Axis,
    y: Axis,
    pub(super) height: u32,
    /// Whether its x axis is the run's time, so that the replay can point to it.
    pub(super) has_playhead: bool,
    pub(super) marks: Vec<Mark>,
    /// What to say while the pointer is over each area.
    pub(super) tips: Vec<(Range<f64>, Range<f64>, String)>,
}

impl Chart {
    pub(super) fn new(x: Axis, y: Axis) -> Self {
        Self { x, y, height: HEIGHT, has_playhead: false, marks: Vec::new(), tips: Vec::new() }
    }

    pub(super) fn column_tip(&mut self, x: Range<f64>, text: String) {
        self.tips.push((x, self.y.range.clone(), text));
    }

    pub(super) fn figure(&self, title: &str, caption: impl maud::Render) -> Markup {
        let mut svg = String::new();
        let (tips, time) = self.draw(&mut svg).expect("drawing into a string cannot fail");
        html! {
            figure.card {
                figcaption { h3 { (title) } p { (caption) } }
                div.chart role="img" aria-label={ "Chart of " (title) } data-tips=(tips.to_string()) data-time=[self.has_playhead.then(|| time.to_string())] {
                    (PreEscaped(svg))
                }
            }
        }
    }

    /// Returns the tips, each with its area in pixels; and the range of x, with the area of the plot.
    fn draw(
        &self,
        svg: &mut String,
    ) -> Result<(Value, Value), DrawingAreaErrorKind<std::io::Error>> {
        let root = SVGBackend::with_string(svg, (WIDTH, self.height)).into_drawing_area();
        let (x, y) = (self.x.range.clone(), self.y.range.clone());
        let has_y = !self.y.title.is_empty();
        let longest = |axis: &Axis| {
            let ticks = RangedCoordf64::from(axis.range.clone()).key_points(6);
            ticks.iter().map(|value| axis.tick_text(*value).len() as u32).max().unwrap_or(1)
        };
        let (x_digits, y_digits) = (longest(&self.x), longest(&self.y).max(2));
        let has_shade = self.marks.iter().any(|mark| matches!(mark, Mark::Shade(..)));
        let mut chart = ChartBuilder::on(&root)
            .margin_top(if has_shade { 38 } else { 16 })
            .margin_right(if has_y { 12 + 8 * x_digits } else { 4 })
            .x_label_area_size(84)
            .y_label_area_size(if has_y { 62 + 18 * y_digits } else { 4 })
            .build_cartesian_2d(x.clone(), y.clone())?;
        let font = FONT.into_font().color(&INK);
        let mut mesh = chart.configure_mesh();
        match has_y {
            true => mesh.disable_x_mesh(),
            false => mesh.disable_y_mesh().disable_y_axis(),
        };
        let x_ticks = self.x.ticks(if x_digits > 6 { 5 } else { 8 });
        mesh.x_labels(if self.x.labels.is_empty() { x_ticks } else { 0 })
            .y_labels(self.y.ticks(6))
            .max_light_lines(0)
            .bold_line_style(GRID.stroke_width(2))
            .axis_style(INK.mix(0.35).stroke_width(2))
            .set_all_tick_mark_size(7)
            .label_style(font.clone())
            .x_label_formatter(&|value| self.x.tick_text(*value))
            .y_label_formatter(&|value| self.y.tick_text(*value))
            .x_desc(&self.x.title)
            .y_desc(&self.y.title)
            .draw()?;

        let area = chart.plotting_area();
        // `plotters` overflows on a point that lies far outside.
        let inside = |(across, up): Point| (across.clamp(x.start, x.end), up.clamp(y.start, y.end));
        let path = |points: &[Point]| points.iter().copied().map(inside).collect::<Vec<_>>();
        let label = |at: Point, text: &str, side, offset| {
            let style = font.clone().pos(Pos::new(side, VPos::Center));
            area.draw(&(EmptyElement::at(at) + Text::new(text.to_owned(), offset, style)))
        };
        for (at, text) in &self.x.labels {
            let mark = PathElement::new([(0, 0), (0, 8)], INK.mix(0.35).stroke_width(2));
            area.draw(&(EmptyElement::at((*at, y.start)) + mark))?;
            let is_at_edge = (x.end - at) / (x.end - x.start) < 0.04 && text.len() > 5;
            label(
                (*at, y.start),
                text,
                if is_at_edge { HPos::Right } else { HPos::Center },
                (0, 28),
            )?;
        }
        for mark in &self.marks {
            match mark {
                Mark::Shade(span, text) => {
                    let corners = [(span.start, y.start), (span.end, y.end)];
                    area.draw(&Rectangle::new(corners.map(inside), INK.mix(0.12).filled()))?;
                    label((span.start, y.end), text, HPos::Left, (0, -20))?;
                }
                Mark::Band(points, colour) => {
                    let top = points.iter().map(|(x, _, high)| (*x, *high));
                    let bottom = points.iter().rev().map(|(x, low, _)| (*x, *low));
                    area.draw(&Polygon::new(
                        top.chain(bottom).map(inside).collect::<Vec<_>>(),
                        colour.mix(0.2),
                    ))?;
                }
                Mark::Line(points, colour) => area.draw(&PathElement::new(
                    path(points),
                    colour.stroke_width(if has_y { 3 } else { 5 }),
                ))?,
                // The style sheet dashes lines of this colour, which keeps each a single element.
                Mark::Dashes(points) => {
                    area.draw(&PathElement::new(path(points), BLACK.stroke_width(2)))?
                }
                Mark::Bar(span, height, colour) => {
                    let gap = (span.end - span.start) * 0.05;
                    let corners = [(span.start + gap, 0.0), (span.end - gap, *height)];
                    area.draw(&Rectangle::new(corners.map(inside), colour.mix(0.85).filled()))?;
                }
                Mark::Whisker(x, ends) => area.draw(&PathElement::new(
                    path(&[(*x, ends.start), (*x, ends.end)]),
                    INK.stroke_width(4),
                ))?,
                Mark::Span(ends, y) => {
                    area.draw(&PathElement::new(path(&ends.map(|x| (x, *y))), INK.stroke_width(4)))?
                }
                Mark::Block(across, up, colour, opacity) => {
                    let corners = [(across.start, up.start), (across.end, up.end)];
                    area.draw(&Rectangle::new(corners.map(inside), colour.mix(*opacity).filled()))?;
                }
                Mark::Dot(at, colour, is_filled) => {
                    area.draw(&Circle::new(inside(*at), 10, colour.filled()))?;
                    if !is_filled {
                        area.draw(&Circle::new(inside(*at), 6, WHITE.filled()))?;
                    }
                }
                Mark::Caption(height, left, right) => {
                    let strip = [(x.start, height.start), (x.end, height.end)];
                    area.draw(&Rectangle::new(strip, STRIP.filled()))?;
                    let middle = height.start.midpoint(height.end);
                    label((x.start, middle), left, HPos::Left, (12, 0))?;
                    label((x.end, middle), right, HPos::Right, (-12, 0))?;
                }
            }
        }
        let tips = self.tips.iter().map(|(x, y, text)| {
            let [(left, top), (right, bottom)] = [(x.start, y.end), (x.end, y.start)]
                .map(|corner| chart.backend_coord(&inside(corner)));
            json!([left, top, right, bottom, text])
        });
        let tips = tips.collect();
        let [(left, top), (right, bottom)] =
            [(x.start, y.end), (x.end, y.start)].map(|it| chart.backend_coord(&it));
        root.present()?;
        Ok((tips, json!([x.start, x.end, left, top, right, bottom])))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_range_of_values_gets_a_few_ticks() {
        let ranges = [
            [0.0, 0.0],
            [-1e-17, 3e-17],
            [1e-200, 2e-200],
            [1e15, 1e15 + 1.0],
            [-1e308, 1e308],
            [f64::NAN, 5.0],
            [-1e290, 1e290],
        ];
        for values in ranges {
            let axis = || Axis::around(values, (0.1, 0.1), "axis");
            let mut chart = Chart::new(axis(), axis());
            chart.marks.push(Mark::Line(values.map(|value| (value, value)).to_vec(), BLUE));
            let texts = chart.figure("", "").into_string().matches("<text").count();
            assert!((4..20).contains(&texts), "{values:?}: {texts}");
        }
    }
}
