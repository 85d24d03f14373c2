//! Draws the axes of a chart, and lines between them.

use maud::{Markup, Render, html};

use super::markup::thousands;
use super::svg::{Point, Shape, label, mark};

/// The height of a chart's figure.
pub(super) const HEIGHT: f64 = 340.0;

// The edges of the area between the axes, in the figure's coordinates.
const LEFT: f64 = 62.0;
const RIGHT: f64 = 462.0;
const TOP: f64 = 46.0;
const BOTTOM: f64 = 294.0;

/// About how many characters of labels fit side by side under a chart.
const CHARACTERS_PER_AXIS: usize = 54;

/// A labelled value on an axis.
struct Tick {
    value: f64,
    text: String,
}

impl Tick {
    /// Labels a round number briefly, with as many decimals as ticks that are `step` apart need.
    fn numeric(value: f64, step: f64) -> Tick {
        let text = match value.abs() {
            1e6.. => format!("{}M", value / 1e6),
            1e4.. => format!("{}k", value / 1e3),
            _ if step >= 1.0 && value >= 0.0 => thousands(value as u64),
            _ => {
                let places = (-step.log10()).ceil().max(0.0) as usize;
                // Adding 0 turns −0 into 0.
                format!("{:.places$}", value + 0.0).replace('-', "−")
            }
        };
        Tick { value, text }
    }
}

/// The scale along one side of a chart, from `low` to `high`.
pub(super) struct Axis {
    name: &'static str,
    low: f64,
    high: f64,
    is_logarithmic: bool,
    ticks: Vec<Tick>,
}

impl Axis {
    /// Makes a linear axis that covers `low` to `high`, with about five round ticks at least `min_step` apart.
    pub(super) fn linear(name: &'static str, [low, high]: [f64; 2], min_step: f64) -> Axis {
        let step = round_up(((high - low) / 5.0).max(min_step));
        let first = (low / step).floor() as i64;
        let last = ((high / step).ceil() as i64).max(first + 1);
        let ticks = (first..=last).map(|multiple| Tick::numeric(multiple as f64 * step, step)).collect();
        Axis { name, low: first as f64 * step, high: last as f64 * step, is_logarithmic: false, ticks }
    }

    /// Makes a logarithmic axis that covers the counts from `low` to `high`, which are 1 or more.
    pub(super) fn logarithmic(name: &'static str, [low, high]: [f64; 2]) -> Axis {
        let factors: &[f64] = if high / low > 300.0 { &[1.0] } else { &[1.0, 2.0, 5.0] };
        let round_numbers: Vec<f64> =
            (0..11).flat_map(|power| factors.iter().map(move |factor| factor * 10f64.powi(power))).collect();
        let first = round_numbers.partition_point(|&value| value <= low).saturating_sub(1);
        let last = round_numbers.partition_point(|&value| value < high).clamp(first + 1, round_numbers.len() - 1);
        let ticks = round_numbers[first..=last].iter().map(|&value| Tick::numeric(value, 1.0)).collect();
        Axis { name, low: round_numbers[first], high: round_numbers[last], is_logarithmic: true, ticks }
    }

    /// Makes an axis with the categories at 0, 1 and so on. If their names do not all fit, only some are shown.
    pub(super) fn categorical(name: &'static str, categories: Vec<String>) -> Axis {
        let count = categories.len();
        let longest = categories.iter().map(|category| category.chars().count()).max().unwrap_or(1);
        let stride = (count * (longest + 1)).div_ceil(CHARACTERS_PER_AXIS).max(1);
        let shown = categories.into_iter().enumerate().step_by(stride);
        let ticks = shown.map(|(index, text)| Tick { value: index as f64, text }).collect();
        Axis { name, low: -0.5, high: count as f64 - 0.5, is_logarithmic: false, ticks }
    }

    /// Returns how far along the axis a value lies, from 0 at its low end to 1 at its high end.
    fn position_of(&self, value: f64) -> f64 {
        let scaled = |value: f64| if self.is_logarithmic { value.ln() } else { value };
        (scaled(value) - scaled(self.low)) / (scaled(self.high) - scaled(self.low))
    }
}

/// Rounds a positive number up to 1, 2 or 5 times a power of ten.
fn round_up(number: f64) -> f64 {
    let power = 10f64.powf(number.log10().floor());
    let candidates = [1.0, 2.0, 5.0, 10.0].map(|factor| factor * power);
    candidates.into_iter().find(|&candidate| candidate >= number).unwrap_or(number)
}

/// The points of a line that have nearly the same x in the figure.
struct Column {
    x: f64,
    top: f64,
    bottom: f64,
}

/// A chart that is being drawn.
pub(super) struct Plot {
    x: Axis,
    y: Axis,
    /// The SVG so far.
    pub(super) drawing: Markup,
}

impl Plot {
    /// Starts a chart with its axes drawn.
    pub(super) fn new(x: Axis, y: Axis) -> Plot {
        let mut plot = Plot { x, y, drawing: Markup::default() };
        plot.drawing = plot.axes();
        plot
    }

    /// Returns the grid lines, the ticks and the axes' names.
    fn axes(&self) -> Markup {
        html! {
            @for tick in &self.y.ticks {
                @let y = self.figure_y(tick.value);
                path.grid d=(format!("M{LEFT} {y:.1}H{RIGHT}")) {}
                (label([LEFT - 7.0, y + 4.0], "end", &tick.text))
            }
            @for tick in &self.x.ticks {
                @let x = self.figure_x(tick.value);
                path.frame d=(format!("M{x:.1} {BOTTOM}v4")) {}
                (label([x, BOTTOM + 18.0], "middle", &tick.text))
            }
            path.frame d=(format!("M{LEFT} {BOTTOM}H{RIGHT}")) {}
            g transform="rotate(-90)" { (label([-f64::midpoint(TOP, BOTTOM), 13.0], "middle", self.y.name)) }
            (label([f64::midpoint(LEFT, RIGHT), HEIGHT - 6.0], "middle", self.x.name))
        }
    }

    /// Draws something on top of the chart.
    pub(super) fn add(&mut self, element: Markup) {
        element.render_to(&mut self.drawing.0);
    }

    /// Marks a point of the data.
    pub(super) fn mark(&mut self, shape: Shape, point: Point, radius: f64, class: &str, tooltip: &str) {
        self.add(mark(shape, self.locate(point), radius, class, tooltip));
    }

    fn figure_x(&self, value: f64) -> f64 {
        LEFT + (RIGHT - LEFT) * self.x.position_of(value)
    }

    fn figure_y(&self, value: f64) -> f64 {
        BOTTOM - (BOTTOM - TOP) * self.y.position_of(value)
    }

    /// Converts a point from the data's coordinates to the figure's.
    pub(super) fn locate(&self, [x, y]: Point) -> Point {
        [self.figure_x(x), self.figure_y(y)]
    }

    /// Draws a line through data points that are sorted by x.
    ///
    /// Of the points within half a pixel's width, only the highest and the lowest are drawn, which bounds its size.
    pub(super) fn draw_line(&mut self, class: &str, points: impl Iterator<Item = Point>) {
        let mut columns: Vec<Column> = Vec::new();
        for [x, y] in points.map(|point| self.locate(point)) {
            match columns.last_mut() {
                Some(column) if x - column.x < 0.5 => {
                    column.top = column.top.min(y);
                    column.bottom = column.bottom.max(y);
                }
                _ => columns.push(Column { x, top: y, bottom: y }),
            }
        }
        let corners = columns.iter().map(|Column { x, top, bottom }| format!("{x:.1},{top:.1} {x:.1},{bottom:.1} "));
        self.add(html! { polyline class={ "line " (class) } points=(String::from_iter(corners)) {} });
    }

    /// Shades a range of x.
    pub(super) fn shade(&mut self, range: [f64; 2]) {
        let [left, right] = range.map(|value| self.figure_x(value));
        self.add(html! { path.shade d=(format!("M{left:.1} {TOP}H{right:.1}V{BOTTOM}H{left:.1}z")) {} });
    }

    /// Highlights a value of x by a vertical line with a word above it.
    pub(super) fn highlight(&mut self, value: f64, word: &str) {
        let x = self.figure_x(value);
        self.add(html! { path.chosen d=(format!("M{x:.1} {}V{BOTTOM}", TOP - 4.0)) {} });
        self.add(label([x.clamp(LEFT + 20.0, RIGHT - 28.0), TOP - 8.0], "middle", word));
    }
}
