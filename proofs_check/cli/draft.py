"""`proofs-check draft`."""

import os
from contextlib import suppress

from exactlat.cli.options import add_json_option, add_limit_options, limits_from
from exactlat.cli.runner import Handler, Options, Parser, note, print_json
from exactlat.errors import ExactlatError, InputError
from exactlat.formats.text import read_text, write_text
from exactlat.runtime.budget import Budget
from proofs_check.cli.audits import add_log_base_option
from proofs_check.draft.drafting import Draft, draft_of
from proofs_check.draft.writing import as_table, claims_file
from proofs_check.report.wording import plural
from proofs_check.tex.documents import Document


def draft_command(parser: Parser) -> Handler:
    parser.epilog = "example:\n  proofs-check draft paper.tex --log-base 2 -o claims.toml"
    parser.add_argument("file", help="the paper's main .tex file; - is standard input")
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="the claims file (default: standard output)"
    )
    parser.add_argument("--force", action="store_true", help="replace claims that are in FILE")
    add_log_base_option(parser)
    add_json_option(parser)
    add_limit_options(parser)
    return _draft


def _draft(options: Options) -> None:
    output = options.output
    if output == "-" and options.json:
        raise InputError("only one of --json and the claims file can go to standard output")
    with Budget(**limits_from(options)) as budget:
        document = Document.read(options.file)
        draft = draft_of(document, options.log_base or "", budget)
    text = claims_file(draft)
    if output not in (None, "-"):
        _check_output(output, text, document, options.force)
    if output is not None or not options.json:
        write_text("-" if output is None else output, text)
    if options.json:
        print_json(as_table(draft))
    elif output in (None, "-"):
        note(_summary(draft))
    else:
        print(_summary(draft))


def _check_output(path: str, text: str, document: Document, force: bool) -> None:
    """Refuse to write over the paper, or over claims that somebody may have completed."""
    if "\0" not in path and os.path.realpath(path) in document.paths:
        raise InputError(f"{path} is a part of the paper; give another file")
    old = ""
    with suppress(ExactlatError):
        old = read_text(path)[0] if os.path.isfile(path) else ""
    if "[[claim]]" in old and old != text and not force:
        raise InputError(f"{path} holds claims already; give another file, or --force")


def _summary(draft: Draft) -> str:
    ready = sum(all(claim.ranges.values()) for claim in draft.claims)
    return (
        f"{plural(len(draft.claims), 'claim')} to confirm, {ready:,} with every range suggested. "
        f"{len(draft.skipped):,} skipped, with the reasons at the end of the file."
    )
