//! `--stats`: the report on the search.

use clap::ValueEnum;
use serde_json::json;
use solver::Credit;

use super::cause::Cause;
use super::remarks::{remark, write};
use crate::Statistics;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum StatsFormat {
    Text,
    Json,
}

/// `cause` is that of the latest `unknown`.
pub fn report(
    statistics: &Statistics,
    credits: &[Credit],
    cause: Option<Cause>,
    format: StatsFormat,
) {
    let Statistics { engine, search, step, rounds, moves, smt_calls, safe_depth, times, faults } =
        statistics;
    if format == StatsFormat::Json {
        let seconds: serde_json::Map<_, _> = times
            .iter()
            .map(|(stage, time)| ((*stage).into(), time.as_secs_f64().into()))
            .collect();
        let lemma = |Credit { location, formula, author }: &Credit| json!({"location": location, "formula": formula, "search": author.search, "guesser": author.guesser});
        let object = json!({
            "engine": engine, "step": step, "rounds": rounds, "moves": moves, "smt_calls": smt_calls,
            "seconds": seconds, "faults": faults, "reason": cause.map(Cause::name), "search": search,
            "safe_depth": safe_depth, "lemmas": credits.iter().map(lemma).collect::<Vec<_>>(),
        });
        return write(&format!("{object}\n"));
    }
    let finder =
        engine.zip(*step).map_or("nothing".into(), |(engine, step)| format!("{engine} ({step})"));
    let mut text = format!(
        "found by   {finder}\nrounds     {rounds}\nmoves      {moves}\nSMT calls  {smt_calls}\n"
    );
    if let Some(search) = search {
        text += &format!("search     {search}\n");
    }
    if let Some(cause) = cause {
        text += &format!("reason     {}\nsafe depth {safe_depth}\n", cause.name());
    }
    for (stage, time) in times {
        text += &format!("{stage:<10} {:.3} s\n", time.as_secs_f64());
    }
    for Credit { location, formula, author } in credits {
        let guesser = author.guesser.map_or(String::new(), |name| format!(" ({name})"));
        let formula = formula.as_deref().unwrap_or("…");
        let line = format!("lemma      {}{guesser}, at {location}: {formula}", author.search);
        text += &(line.replace(char::is_control, " ") + "\n");
    }
    remark(&text);
}
