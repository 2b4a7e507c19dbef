//! Rewrites of Horn systems into simpler ones, each with the way back for witnesses.
//!
//! Every rewrite is a [`Transformation`], so they compose in any order. A [`View`] is a chain of
//! them that ends in [`normalize()`], which makes the loop system that the searches work on.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

mod arrays;
mod bases;
mod bits;
mod catalogue;
mod cone;
mod datatypes;
mod instances;
mod lowering;
mod normalize;
mod open_values;
mod paths;
mod procedures;
mod products;
mod relevant;
mod side_facts;
mod theories;
mod transformation;
mod views;

pub use arrays::sums::Sums;
pub use arrays::{ArrayCells, Cells};
pub use bits::Integers;
pub use bits::single::SingleBits;
pub use catalogue::Catalogue;
pub use cone::Cone;
pub use datatypes::{Columns, Flatten, Measure, Measures};
pub use instances::Instances;
pub use normalize::{Normalized, Pass, Passes, normalize};
pub use open_values::OpenValues;
pub use procedures::Calls;
pub use products::Products;
pub use relevant::Relevant;
pub use side_facts::SideFacts;
pub use transformation::{Chain, Guesses, Transformation, Transformed};
pub use views::{Content, View, view_names};
