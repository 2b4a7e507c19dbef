//! Which location and variables a picture shows.

use std::cmp::Reverse;

use horn::{LocationId, LoopSystem, Sort, Term, Terms, Transition, Var};
use smtlib::print::variable_names;

use super::axis::Axis;

/// An axis with the variable that it shows.
pub struct Dimension {
    pub axis: Axis,
    variable: Var,
    /// Of the variable in a state.
    position: usize,
}

pub struct View {
    pub location: LocationId,
    pub title: String,
    /// One or two.
    pub axes: Vec<Dimension>,
    /// With other variables, the states there from which one step is the error.
    pub errors: Term,
}

impl View {
    /// Unless told otherwise it takes a location next to the error, and variables that the error tests.
    pub fn choose(
        terms: &mut Terms,
        system: &LoopSystem,
        location: Option<&str>,
        requested: &[Axis],
    ) -> Result<View, String> {
        if requested.len() > 2 || requested.len() == 2 && requested[0].name == requested[1].name {
            return Err("--plot-over takes one variable, or two different ones".into());
        }
        let views: Vec<View> =
            system.location_ids().map(|id| View::whole(terms, system, id)).collect();
        let choices: Vec<String> = views.iter().map(View::describe).collect();
        let fitting = (views.into_iter())
            .filter(|view| location.is_none_or(|name| name == view.title))
            .filter_map(|view| view.narrowed(requested));
        fitting
            .min_by_key(|view| Reverse((view.axes.len(), view.errors != Term::FALSE)))
            .ok_or_else(|| {
                let found = if choices.is_empty() { "no state".into() } else { choices.join(", ") };
                format!("no such Int variables to plot; the normalised loop has {found}")
            })
    }

    /// With an axis for each Int variable.
    fn whole(terms: &mut Terms, system: &LoopSystem, location: LocationId) -> View {
        let fails = |transition: &&Transition| {
            transition.target.is_none()
                && matches!(&transition.sources[..], [only] if only.location == location)
        };
        let errors = terms.or(system.transitions.iter().filter(fails).map(|error| error.guard));
        let variables = system.variables(location);
        let tested = terms.variables([errors]);
        let mut axes: Vec<_> =
            (variable_names(terms, variables).into_iter().zip(variables).enumerate())
                .map(|(position, (name, var))| Dimension {
                    axis: Axis { name, range: None },
                    variable: *var,
                    position,
                })
                .filter(|it| terms.sort(it.variable.term()) == Sort::Int)
                .collect();
        axes.sort_by_key(|it| !tested.contains(&it.variable));
        let title = system.locations[location.index()].name.replace(char::is_control, " ");
        View { location, title, axes, errors }
    }

    fn narrowed(mut self, requested: &[Axis]) -> Option<View> {
        for (rank, request) in requested.iter().enumerate() {
            let found = self.axes.iter().position(|it| it.axis.name == request.name)?;
            self.axes[found].axis = request.clone();
            self.axes[rank..=found].rotate_right(1);
        }
        self.axes.truncate(2);
        (!self.axes.is_empty()).then_some(self)
    }

    fn describe(&self) -> String {
        let names: Vec<&str> = self.axes.iter().map(|it| &*it.axis.name).collect();
        format!("{}({})", self.title, names.join(", "))
    }

    pub fn variables(&self) -> Vec<Var> {
        self.axes.iter().map(|it| it.variable).collect()
    }

    pub fn positions(&self) -> Vec<usize> {
        self.axes.iter().map(|it| it.position).collect()
    }
}
