//! Table tests of terms. Each row is a test with a name of its own.

extern crate dlia2_horn as horn;

mod equations;
mod implicants;
mod normal_forms;
mod propagation;
mod rows;
