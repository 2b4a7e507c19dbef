//! Prints a program's clauses. Given also a solver's output for them, it words the answer.
//!
//!     cargo run -p dlia2-c --example encode -- program.c [output]

use std::error::Error;

use dlia2_c::DataModel;

fn main() -> Result<(), Box<dyn Error>> {
    let mut paths = std::env::args().skip(1);
    let program = paths.next().ok_or("give a C file")?;
    let encoding = dlia2_c::encode(program.as_ref(), &std::fs::read(&program)?, DataModel::Ilp32)?;
    let output = paths.next().map(std::fs::read_to_string).transpose()?;
    match output.as_deref().and_then(|output| output.split_once('\n')) {
        None => print!("{}", encoding.script()),
        Some(("sat", model)) => print!("safe\n{}", encoding.proof(model)?),
        Some(("unsat", derivation)) => print!("unsafe\n{}", encoding.counterexample(derivation)?),
        Some(_) => println!("unknown"),
    }
    Ok(())
}
