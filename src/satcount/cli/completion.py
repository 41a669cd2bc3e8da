"""`satcount --completion SHELL`: a script that completes commands, flags, methods and files."""

from __future__ import annotations

import argparse
from typing import Any, NoReturn

from satcount.calls.registry import METHODS
from satcount.cli.arguments import print_pieces

SHELLS = ("bash", "zsh", "tcsh")
_WITHOUT_COMMAND = """
# `satcount FILE` is short for `satcount count FILE`.
_satcount() {
  case ${COMP_WORDS[1]} in
    COMMANDS | --completion) ;;
    *) ((COMP_CWORD > 1)) && COMP_WORDS=(satcount count "${COMP_WORDS[@]:1}") && ((COMP_CWORD++)) ;;
  esac
  _shtab_satcount "$@"
}
complete -o default -o filenames -F _satcount satcount"""


class PrintCompletion(argparse.Action):
    def __call__(
        self, parser: argparse.ArgumentParser, _namespace: object, shell: Any, _flag: object = None
    ) -> NoReturn:
        import shtab

        _mark(parser, shtab.FILE)
        script = shtab.complete(parser, shell)
        if shell == "bash":
            commands = next(
                action.choices for action in parser._actions if action.dest == "command"
            )
            script += _WITHOUT_COMMAND.replace("COMMANDS", "|".join(commands or ()))
        print_pieces([script, "\n"], flush=True)
        parser.exit()


def _mark(parser: argparse.ArgumentParser, files: object) -> None:
    """The parser is about to be thrown away, so it can be given what only a completer needs."""
    for action in parser._actions:
        if action.help == argparse.SUPPRESS:
            action.help = "a flag of a single method"
        if action.metavar in ("FILE", "CIRCUIT", "PATH"):
            vars(action)["complete"] = files
        if action.metavar in ("M", "NAME") and action.choices is None:
            action.choices = list(METHODS)
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                _mark(command, files)
