"""`python -m dlia2_chc link NAME FOLDER`"""

import argparse
from pathlib import Path

from .command import link

parser = argparse.ArgumentParser(prog="python -m dlia2_chc")
action = parser.add_subparsers(required=True, metavar="link").add_parser(
    "link", help="make a link through which dlia2-chc stands in for another solver"
)
action.add_argument("name", choices=["z3", "eld", "golem"])
action.add_argument("folder", type=Path, help="to be put first in the client's PATH")
arguments = parser.parse_args()
try:
    print(link(arguments.name, arguments.folder))
except OSError as error:
    parser.exit(1, f"error: cannot make {arguments.folder / arguments.name}: {error.strerror}\n")
