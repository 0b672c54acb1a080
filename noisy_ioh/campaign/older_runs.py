"""A setting whose runs an older release began goes on in that release's manner."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from ..core.blame import blamed
from ..core.manners import manner_numbered
from ..core.notes import Notes
from ..logfiles.format import logged_manner
from .setting import Setting


def in_logged_manner(setting: Setting, logged: Mapping[str, str], notes: Notes) -> Setting:
    with blamed(setting.description):
        manner = manner_numbered(logged_manner(logged))
    subject = setting.subject
    if manner.logs_raw_values:
        subject = subject._replace(landscape=subject.landscape.as_stated(), target=None)
    setting = replace(setting, subject=subject, rules=replace(setting.rules, manner=manner))
    for fault in _faults_kept(setting):
        notes.add(
            f"older manner: {fault}",
            f"the runs of {setting.description} follow version {manner.release}, which began "
            f"them: {fault}. A new folder does not have this fault",
        )
    return setting


def _faults_kept(setting: Setting) -> Iterator[str]:
    """Those that can show in this setting's numbers."""
    if setting.rules.manner.logs_raw_values and setting.subject.own_problem is not None:
        yield "it logs raw_y and no optimum, and takes ioh's optimum as stated"
