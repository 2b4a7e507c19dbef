//! Geometry over the integers: lattices in Hermite form, uniform sampling and ε-nets.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

mod affine;
mod hull;
mod ideal;
mod net;
mod polytope;
mod vector;

pub use affine::{AffineLattice, Congruence};
pub use hull::facets;
pub use ideal::{Monomial, Polynomial, vanishing_polynomials};
pub use net::epsilon_net_size;
pub use polytope::Sampler;
pub use vector::{Constraint, dot};
