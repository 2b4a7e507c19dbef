"""BenchExec's tool-info module for dlia2-chc."""

from benchexec import result
from benchexec.tools.template import BaseTool2

NAME = "dlia2-chc"
# CHC-COMP's property is that the clauses are satisfiable.
VERDICTS = {
    "sat": result.RESULT_TRUE_PROP,
    "unsat": result.RESULT_FALSE_PROP,
    "unknown": result.RESULT_UNKNOWN,
}


class Tool(BaseTool2):
    """dlia2-chc, a solver for constrained Horn clauses."""

    REQUIRED_PATHS = ["libz3.so*"]  # noqa: RUF012 (BenchExec asks for a list)

    def name(self) -> str:
        return NAME

    def executable(self, tool_locator: BaseTool2.ToolLocator) -> str:
        return str(tool_locator.find_executable(NAME))

    def version(self, executable: str) -> str:
        return str(BaseTool2._version_from_tool(executable, line_prefix=NAME))

    def cmdline(
        self,
        executable: str,
        options: list[str],
        task: BaseTool2.Task,
        rlimits: BaseTool2.ResourceLimits,
    ) -> list[str]:
        """Passes no limits: the solver sees its cores, and BenchExec enforces the rest."""
        return [executable, *options, "--", task.single_input_file]

    def determine_result(self, run: BaseTool2.Run) -> str:
        """Both streams are in the output, and a model follows its verdict."""
        if run.exit_code.value == 0:
            for line in run.output:
                if line in VERDICTS:
                    return VERDICTS[line]
        return result.RESULT_ERROR
