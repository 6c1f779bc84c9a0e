"""The `verify` command."""

from collections import Counter
from contextlib import suppress

from exactlat.budget import Budget
from exactlat.cli.options import add_json_option, add_limit_options, limits_from
from exactlat.cli.runner import NOT_AS_EXPECTED, Handler, Options, Parser, print_json, printable
from proofs_check.replaying import Replay, read_records, replay_records
from proofs_check.report.wording import plural


def verify_command(parser: Parser) -> Handler:
    parser.epilog = (
        "The exit status is 0 if every certificate and witness is accepted, and 1 if not.\n\n"
        "example:\n"
        "  proofs-check run lemma.toml --json > report.json\n"
        "  proofs-check verify report.json"
    )
    parser.add_argument("file", help="a JSON report, or one certificate; - is standard input")
    add_json_option(parser)
    add_limit_options(parser)
    return _verify


def _verify(options: Options) -> int:
    with Budget(**limits_from(options)) as budget:
        replays = replay_records(read_records(options.file), budget)
    is_sound = all(replay.status != "rejected" for replay in replays)
    with suppress(BrokenPipeError):
        if options.json:
            print_json({"ok": is_sound, "claims": [replay._asdict() for replay in replays]})
        else:
            _print_summary(replays)
    return 0 if is_sound else NOT_AS_EXPECTED


def _print_summary(replays: list[Replay]) -> None:
    for replay in replays:
        if replay.status == "rejected":
            print(printable(" ".join(f"{replay.id}: rejected: {replay.reason}".split())))
    statuses = Counter(replay.status for replay in replays)
    accepted = Counter(replay.evidence for replay in replays if replay.status == "accepted")
    print(
        f"{plural(accepted['certificate'], 'certificate')} and "
        f"{plural(accepted['witness'], 'witness')} accepted, {statuses['rejected']:,} rejected."
    )
    if statuses["skipped"]:
        print(f"{plural(statuses['skipped'], 'claim')} had nothing to replay.")
