//! Cactus and scatter plots, as SVG.

use plotters::coord::Shift;
use plotters::prelude::*;

use super::scores::VIRTUAL_BEST;
use super::standings::{Attempt, LEAST_SECONDS, Pair, Standings};
use crate::Error;
use crate::results::Outcome;
use crate::text::printable;

const SIZE: (u32, u32) = (560, 480);
const FONT: (&str, u32) = ("sans-serif", 16);
/// Okabe and Ito's, which stay apart for the colour-blind.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const GREY: RGBColor = RGBColor(140, 140, 140);
const GRID: RGBColor = RGBColor(228, 228, 228);
/// In a scatter plot the unsolved lie at this many limits, clear of the solved.
const UNSOLVED: f64 = 1.6;
/// The axes end a little beyond that.
const AXIS_END: f64 = 2.5;
/// Of a solver's name in a file's name, of which the system allows 255.
const NAME_CHARACTERS: usize = 60;

pub struct Plot {
    pub file: String,
    pub title: String,
    pub svg: String,
}

struct Curve<'a> {
    name: &'a str,
    colour: RGBColor,
    times: Vec<f64>,
}

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// How many tasks each solver solves within a time.
pub fn cactus(standings: &Standings) -> Result<Plot, Error> {
    let mut curves = Vec::new();
    if standings.solvers.len() > 1 {
        let times = standings.tasks.iter().filter_map(|task| task.best()?.time());
        curves.push(Curve { name: VIRTUAL_BEST, colour: GREY, times: times.collect() });
    }
    for (position, solver) in standings.solvers.iter().enumerate() {
        let times = standings.tasks.iter().filter_map(|task| task.attempts[position].time());
        curves.push(Curve {
            name: solver,
            colour: COLOURS[position % COLOURS.len()],
            times: times.collect(),
        });
    }
    draw("cactus.svg".to_owned(), "Tasks solved within a time".to_owned(), |canvas| {
        let mut chart = frame(canvas)
            .build_cartesian_2d(0..standings.tasks.len() + 1, time_range(standings).log_scale())?;
        (chart.configure_mesh().label_style(FONT).bold_line_style(GRID))
            .light_line_style(TRANSPARENT)
            .x_desc("tasks solved")
            .y_desc(format!("{} seconds a task", standings.clock.name()))
            .y_label_formatter(&tick)
            .draw()?;
        for Curve { name, colour, mut times } in curves {
            times.sort_by(f64::total_cmp);
            let label = format!("{} ({})", printable(name), times.len());
            let line = LineSeries::new((1..).zip(times), colour.filled().stroke_width(2));
            (chart.draw_series(line.point_size(2))?.label(label)).legend(move |(x, y)| {
                PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(3))
            });
        }
        (chart.configure_series_labels().label_font(FONT).background_style(WHITE.mix(0.8)))
            .position(SeriesLabelPosition::UpperLeft)
            .draw()
    })
}

/// One point for each task; below the diagonal the first solver is faster.
pub fn scatter(standings: &Standings, Pair { one, other }: Pair) -> Result<Plot, Error> {
    let names = [one, other].map(|solver| printable(standings.solvers[solver]));
    let file = format!("scatter-{}-vs-{}.svg", slug(&names[0], one), slug(&names[1], other));
    let limit = standings.limit.max(LEAST_SECONDS);
    let coordinate = |attempt: &Attempt| attempt.time().unwrap_or(limit * UNSOLVED);
    let axis = |name| format!("{name}, {} seconds", standings.clock.name());
    let title = format!("{} against {}; unsolved beyond the lines", names[0], names[1]);
    draw(file, title, |canvas| {
        let range = time_range(standings);
        let mut chart = frame(canvas)
            .build_cartesian_2d(range.clone().log_scale(), range.clone().log_scale())?;
        (chart.configure_mesh().label_style(FONT).bold_line_style(GRID))
            .light_line_style(TRANSPARENT)
            .x_desc(axis(&names[1]))
            .y_desc(axis(&names[0]))
            .x_label_formatter(&tick)
            .y_label_formatter(&tick)
            .draw()?;
        let low = range.start;
        let corner = (limit, limit);
        let guides = [(low, low), (low, limit), (limit, low)];
        chart.draw_series(guides.map(|from| PathElement::new([from, corner], GREY)))?;
        let kinds =
            [(Some(Outcome::Sat), COLOURS[0]), (Some(Outcome::Unsat), COLOURS[1]), (None, GREY)];
        for (outcome, colour) in kinds {
            let style = colour.mix(0.6).filled();
            let points = (standings.tasks.iter())
                .filter(|task| task.best().map(|best| best.row.outcome) == outcome)
                .map(|task| (coordinate(&task.attempts[other]), coordinate(&task.attempts[one])));
            (chart.draw_series(points.map(|point| Circle::new(point, 4, style)))?)
                .label(outcome.map_or("open".to_owned(), |outcome| outcome.to_string()))
                .legend(move |(x, y)| Circle::new((x + 12, y), 4, style));
        }
        (chart.configure_series_labels().label_font(FONT))
            .position(SeriesLabelPosition::Coordinate(4, 40))
            .draw()
    })
}

fn draw(file: String, title: String, paint: impl FnOnce(&Canvas) -> Drawn) -> Result<Plot, Error> {
    let mut svg = String::new();
    {
        let canvas = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        let titled =
            canvas.fill(&WHITE).and_then(|()| canvas.margin(10, 0, 0, 0).titled(&title, FONT));
        let drawn = titled.and_then(|area| paint(&area)).and_then(|()| canvas.present());
        drawn.map_err(|cause| Error::Plot(cause.to_string()))?;
    }
    Ok(Plot { file, title, svg })
}

fn frame<'a, 'b, 'c>(canvas: &'a Canvas<'c>) -> ChartBuilder<'a, 'b, SVGBackend<'c>> {
    let mut frame = ChartBuilder::on(canvas);
    frame.margin(12).x_label_area_size(44).y_label_area_size(64);
    frame
}

fn time_range(standings: &Standings) -> std::ops::Range<f64> {
    LEAST_SECONDS..standings.limit.max(LEAST_SECONDS) * AXIS_END
}

fn tick(seconds: &f64) -> String {
    ((seconds / LEAST_SECONDS).round() / LEAST_SECONDS.recip()).to_string()
}

/// A name as part of a file's name. One that had to change gets its position, to stay unique.
fn slug(name: &str, position: usize) -> String {
    let safe = |character: &char| character.is_ascii_alphanumeric() || "-_.".contains(*character);
    let slug: String = name.chars().filter(safe).take(NAME_CHARACTERS).collect();
    if slug == name { slug } else { format!("{slug}+{position}") }
}
