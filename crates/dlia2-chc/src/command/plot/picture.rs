//! The picture as SVG: the plane on the left, the annealer's course on the right.

use plotters::coord::Shift;
use plotters::coord::ranged1d::BoldPoints;
use plotters::prelude::*;
use solver::{Mark, Measurement};

use super::region::Region;
use super::ticks::{self, Format};
use super::view::View;
use super::window::Window;

const SIZE: (u32, u32) = (1120, 700);
const HEADING_HEIGHT: u32 = 40;
const PLANE_WIDTH: u32 = 680;
const LEGEND_HEIGHT: u32 = 64;
const FEW_MEASUREMENTS: usize = 100;
/// The most numbers along an axis of the annealer's course.
const COURSE_TICKS: usize = 6;
/// The width of a digit, the room for an axis's name, and the least room for its numbers with that.
const DIGIT_WIDTH: u32 = 9;
const NAME_WIDTH: u32 = 36;
const LABEL_WIDTH: u32 = 80;
const HEADING_FONT: (&str, u32) = ("sans-serif", 22);
const FONT: (&str, u32) = ("sans-serif", 16);
/// Okabe and Ito's, which stay apart for the colour-blind.
const BLUE: RGBColor = RGBColor(0, 114, 178);
const SKY: RGBColor = RGBColor(86, 180, 233);
const GREEN: RGBColor = RGBColor(0, 158, 115);
const VERMILION: RGBColor = RGBColor(213, 94, 0);
const GREY: RGBColor = RGBColor(120, 120, 120);
const GRID: RGBColor = RGBColor(232, 232, 232);

#[derive(Clone, Copy)]
pub enum Layer {
    Invariant,
    Lemmas,
    Candidate,
    Error,
}

pub struct Area {
    pub layer: Layer,
    pub region: Region,
}

pub struct Point {
    pub at: [i64; 2],
    pub mark: Mark,
}

/// How something is drawn, and its name in the legend.
struct Look {
    name: &'static str,
    style: ShapeStyle,
}

pub struct Picture {
    pub verdict: String,
    pub view: View,
    pub window: Window,
    pub regions: Vec<Area>,
    pub points: Vec<Point>,
    pub course: Vec<Measurement>,
}

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

/// In the order in which they are drawn.
const MARKS: [Mark; 3] = [Mark::Open, Mark::Negative, Mark::Positive];

fn look_of(mark: Mark) -> Look {
    match mark {
        Mark::Open => Look { name: "in an implication", style: GREY.filled() },
        Mark::Negative => Look { name: "leads to the error", style: VERMILION.filled() },
        Mark::Positive => Look { name: "reachable", style: BLUE.filled() },
    }
}

impl Layer {
    fn look(self) -> Look {
        match self {
            Layer::Invariant => Look { name: "invariant", style: SKY.mix(0.5).filled() },
            Layer::Lemmas => Look { name: "proved so far", style: SKY.mix(0.35).filled() },
            Layer::Candidate => Look { name: "last candidate", style: GREEN.mix(0.35).filled() },
            Layer::Error => Look { name: "error states", style: VERMILION.mix(0.35).filled() },
        }
    }
}

impl Picture {
    pub fn svg(&self) -> Drawn<String> {
        let mut svg = String::new();
        {
            let canvas = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
            canvas.fill(&WHITE)?;
            let (heading, body) = canvas.split_vertically(HEADING_HEIGHT);
            heading.draw(&Text::new(&*self.verdict, (14, 14), HEADING_FONT))?;
            let height = SIZE.1 - HEADING_HEIGHT;
            let (left, right) = body.split_horizontally(PLANE_WIDTH);
            let (plane, legend) = left.split_vertically(height - LEGEND_HEIGHT);
            self.draw_plane(&plane)?;
            self.draw_legend(&legend)?;
            let (upper, lower) = right.split_vertically(height / 2);
            self.draw_course(&upper, "cost", |measurement| measurement.cost)?;
            self.draw_course(&lower, "temperature", |measurement| measurement.temperature)?;
            canvas.present()?;
        }
        // Smoothing would leave a seam between any two cells.
        Ok(svg.replace("<rect ", "<rect shape-rendering=\"crispEdges\" "))
    }

    fn draw_plane(&self, canvas: &Canvas) -> Drawn {
        let outside = self.points.iter().filter(|point| !self.window.contains(point.at)).count();
        let title = match outside {
            0 => format!("States at {}", self.view.title),
            _ => format!("States at {} ({outside} samples lie outside)", self.view.title),
        };
        let [x, y] = self.window.0.clone().map(|range| edges([*range.start(), *range.end()]));
        let [x_width, y_width] = self.window.0.each_ref().map(|range| {
            let digits = range.start().to_string().len().max(range.end().to_string().len());
            digits as u32 * DIGIT_WIDTH + NAME_WIDTH
        });
        let y_width = y_width.max(LABEL_WIDTH);
        let mut chart = frame(canvas, &title)
            .y_label_area_size(y_width)
            .margin_right(x_width / 2 - 8)
            .build_cartesian_2d(x[0]..x[1], y[0]..y[1])?;
        let name = |axis: usize| self.view.axes.get(axis).map_or("", |it| &it.axis.name);
        (chart.configure_mesh().label_style(FONT).bold_line_style(GRID))
            .light_line_style(TRANSPARENT)
            .x_labels(((PLANE_WIDTH - y_width) / x_width).clamp(3, 8) as usize)
            .x_desc(name(0))
            .y_desc(name(1))
            .x_label_formatter(&ticks::integer)
            .y_label_formatter(&ticks::integer)
            .draw()?;
        for Area { layer, region } in &self.regions {
            let cells = region.cells.iter().map(|cell| cell.map(edges));
            chart
                .draw_series(cells.map(|[x, y]| {
                    Rectangle::new([(x[0], y[0]), (x[1], y[1])], layer.look().style)
                }))?;
        }
        for mark in MARKS {
            let shown = self
                .points
                .iter()
                .filter(|point| point.mark == mark && self.window.contains(point.at));
            chart.draw_series(shown.map(|&Point { at: [x, y], .. }| {
                Circle::new((x as f64, y as f64), 3, look_of(mark).style)
            }))?;
        }
        Ok(())
    }

    fn draw_legend(&self, canvas: &Canvas) -> Drawn {
        let left = |position: usize| 96 + 190 * position as i32;
        for (position, Area { layer, region }) in self.regions.iter().enumerate() {
            let Look { name, style } = layer.look();
            let x = left(position);
            canvas.draw(&Rectangle::new([(x, 4), (x + 16, 20)], style))?;
            let label = format!("{name}{}", if region.is_whole { "" } else { " (in part)" });
            canvas.draw(&Text::new(label, (x + 24, 6), FONT))?;
        }
        for (position, Look { name, style }) in MARKS.map(look_of).into_iter().rev().enumerate() {
            canvas.draw(&Circle::new((left(position) + 8, 38), 4, style))?;
            canvas.draw(&Text::new(name, (left(position) + 24, 32), FONT))?;
        }
        Ok(())
    }

    /// The scale is logarithmic, and 0 lies on its lower edge.
    fn draw_course(&self, canvas: &Canvas, name: &str, value: fn(&Measurement) -> f64) -> Drawn {
        let Some(last) = self.course.last() else {
            return canvas.draw(&Text::new(
                format!("No {name}: nothing was annealed."),
                (90, 150),
                FONT,
            ));
        };
        let values = self.course.iter().map(value).filter(|value| value.is_normal());
        let least = values.clone().reduce(f64::min);
        let most = values.reduce(f64::max);
        let floor = least.unwrap_or(1.0) / 2.0;
        let ceiling = most.unwrap_or(1.0) * 2.0;
        let mut chart = frame(canvas, &format!("The annealer's {name}"))
            .build_cartesian_2d(0.0..last.seconds * 1.02, (floor..ceiling).log_scale())?;
        let axes = chart.as_coord_spec();
        let x_format = Format::of(&axes.x_spec().key_points(BoldPoints(COURSE_TICKS)));
        let y_format = Format::of(&axes.y_spec().key_points(BoldPoints(COURSE_TICKS)));
        (chart.configure_mesh().label_style(FONT).bold_line_style(GRID))
            .light_line_style(TRANSPARENT)
            .x_labels(COURSE_TICKS)
            .y_labels(COURSE_TICKS)
            .x_desc("seconds")
            .x_label_formatter(&|tick| x_format.write(*tick))
            .y_label_formatter(&|tick| y_format.write(*tick))
            .draw()?;
        let radius = if self.course.len() < FEW_MEASUREMENTS { 3 } else { 1 };
        let at = |measurement: &Measurement| {
            (measurement.seconds, value(measurement).max(floor).min(ceiling))
        };
        chart.draw_series(LineSeries::new(self.course.iter().map(at), SKY))?;
        chart.draw_series(
            self.course
                .iter()
                .map(|measurement| Circle::new(at(measurement), radius, BLUE.filled())),
        )?;
        Ok(())
    }
}

fn frame<'a, 'b, 'c>(canvas: &'a Canvas<'c>, title: &str) -> ChartBuilder<'a, 'b, SVGBackend<'c>> {
    let mut frame = ChartBuilder::on(canvas);
    frame.caption(title, FONT).margin(14).x_label_area_size(44).y_label_area_size(LABEL_WIDTH);
    frame
}

/// Each integer takes up a unit square around it.
fn edges([first, last]: [i64; 2]) -> [f64; 2] {
    [first as f64 - 0.5, last as f64 + 0.5]
}
