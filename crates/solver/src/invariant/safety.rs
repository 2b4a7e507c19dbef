//! Whether what has been proved is enough.

use smt::Undecided;

use crate::shared::Workspace;

/// Whether the lemmas alone exclude every error.
pub fn lemmas_are_safe(ws: &mut Workspace) -> Result<bool, Undecided> {
    for transition in ws.system.transitions.iter().filter(|transition| transition.target.is_none())
    {
        let body = ws.body(transition);
        if ws.cx.is_satisfiable(body)? {
            return Ok(false);
        }
    }
    Ok(true)
}
