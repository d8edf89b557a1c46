"""The `safetyweb` command."""

import argparse
import os
import sys

from django.core.exceptions import ImproperlyConfigured

# These work without a database, or look after its migrations themselves.
UNMIGRATED_COMMANDS = {
    *("calc", "check", "dbshell", "diffsettings", "findstatic", "help", "sendtestemail", "spectacular", "version"),
    "read_drawing",
    *("backup", "restore", "makemigrations", "migrate", "showmigrations", "sqlmigrate", "squashmigrations"),
}


def port_number(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port: give a number up to 65535")
    return int(text)


def parser() -> argparse.ArgumentParser:
    address = argparse.ArgumentParser(add_help=False)
    address.add_argument("--port", type=port_number, default=8000, help="default: 8000")
    address.add_argument("--host", default="127.0.0.1", help="the address to listen on; default: 127.0.0.1")

    top = argparse.ArgumentParser(prog="safetyweb", description="With no command, it starts everything.")
    commands = top.add_subparsers(dest="command", required=True)
    start = commands.add_parser("start", parents=[address], help="everything: [--port N] [--host H] [--no-browser]")
    start.add_argument("--no-browser", action="store_true", help="do not open a browser")
    commands.add_parser("web", parents=[address], help="the web server alone: [--port N] [--host H]")
    worker = commands.add_parser("worker", help="one queue's worker alone: reports or optimisations")
    worker.add_argument("queue", choices=["reports", "optimisations"])
    commands.add_parser("beat", help="the scheduler alone")
    commands.add_parser("manage", help="a management command; `manage help` lists them")
    return top


def manage(arguments: list[str]) -> None:
    import django
    from django.core.management import execute_from_command_line, get_commands

    django.setup()
    command = arguments[0] if arguments else "help"
    if command in get_commands() and command not in UNMIGRATED_COMMANDS and not {"-h", "--help"} & set(arguments):
        from safetyweb import installation

        installation.migrate()
    execute_from_command_line(["safetyweb manage", *arguments])


def launch(arguments: list[str]) -> None:
    if not arguments or (arguments[0].startswith("-") and arguments[0] not in {"-h", "--help"}):
        arguments = ["start", *arguments]
    options = parser().parse_args(arguments)

    import django

    django.setup()
    from safetyweb import launcher

    if options.command == "start":
        launcher.start(options.host, options.port, background=True, browser=not options.no_browser)
    elif options.command == "web":
        launcher.start(options.host, options.port, background=False, browser=False)
    else:
        launcher.start_alone(options.queue if options.command == "worker" else "beat")


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "safetyweb.settings"
    arguments = sys.argv[1:]
    try:
        if arguments[:1] == ["manage"]:
            manage(arguments[1:])
        else:
            launch(arguments)
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
