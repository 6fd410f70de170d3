"""The Import page: take a file, show what was read, and put it into a scenario."""

from functools import partial
from pathlib import Path

import streamlit as st

from evrp.files.disk import MOST_BYTES
from evrp.files.importing.report import Question
from evrp.files.importing.site_list import Imported
from evrp.files.importing.sites import Reading
from evrp.model.scenario import MOST_POINTS, Scenario
from evrp.ui.bindings import bind
from evrp.ui.importing import controls
from evrp.ui.importing.draft import Attempt, Holds, ImportDraft, Target
from evrp.ui.importing.findings import show_report
from evrp.ui.importing.next_step import remember_import, show_next_step
from evrp.ui.importing.preview import show_preview
from evrp.ui.session import open_new
from evrp.ui.shell import add_style
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace
from evrp.wording import counted

_STYLE = Path(__file__).with_name("page.css")
_DRAFT = "import-draft"
_HOLDS: dict[Holds, str] = {"points": "Points", "centers": "Centers", "matrix": "Travel matrix"}


def show_import(workspace: Workspace | None) -> None:
    add_style(_STYLE)
    if draft := st.session_state.get(_DRAFT):
        _show_draft(draft, workspace)
    elif not (workspace and show_next_step(workspace)):
        _ask_for_file()


def _ask_for_file() -> None:
    st.write(
        "Bring a list of shelters, camps or depots as it is. It needs a position for each site; "
        "names, head counts, demand and deadlines are used if it has them."
    )
    upload, paste = st.columns(2, gap="large")
    file = upload.file_uploader(
        "Drop a file here: CSV, Excel, GeoJSON or KML", max_upload_size=MOST_BYTES // 2**20
    )
    upload.caption(
        f"Up to {MOST_POINTS:,} sites. A travel matrix, or a workbook that evrp exported, goes "
        "in here too. You see what was read before anything changes."
    )
    with paste.form("import-paste", border=False):
        example = "Name\tLatitude\tLongitude\tPeople\nNorth school\t14.6125\t121.0375\t1200"
        text = st.text_area("Or paste cells from a spreadsheet", height=240, placeholder=example)
        pasted = st.form_submit_button("Read the pasted cells")
    if file or (pasted and text.strip()):
        content = file.getvalue() if file else text.encode(errors="replace")
        st.session_state[_DRAFT] = ImportDraft(content, file.name if file else "Pasted list")
        st.rerun()


def _show_draft(draft: ImportDraft, workspace: Workspace | None) -> None:
    scenario = workspace.scenario if workspace else None
    attempt = draft.attempt(scenario)
    side, main = st.columns([27, 73], gap="medium")
    with side:
        st.markdown(f"**{literal(draft.name)}**")
        if not attempt.is_whole_scenario:
            _choose_holds(draft, scenario)
            controls.choose_sheet(draft, attempt)
            _choose_target(draft, scenario)
        _offer_import(draft, attempt, workspace)
        if not attempt.is_whole_scenario:
            _choose_figures(draft, attempt)
    with main:
        with st.container():
            controls.ask_questions(draft)
            if attempt.error and not isinstance(attempt.error, Question):
                st.error(literal(attempt.error))
        with st.container():
            if attempt.imported:
                show_preview(attempt.imported, draft.token)
        if attempt.readings:
            controls.choose_columns(draft, attempt.readings[0])
        if attempt.imported:
            show_report(attempt.imported.report)


def _choose_holds(draft: ImportDraft, scenario: Scenario | None) -> None:
    kinds = [kind for kind in _HOLDS if kind != "matrix" or (scenario and scenario.sites)]

    def keep(holds: Holds) -> None:
        draft.holds = holds
        draft.choices.pop("columns", None)
        draft.questions.clear()

    st.segmented_control(
        "The file holds",
        kinds,
        required=True,
        format_func=_HOLDS.__getitem__,
        label_visibility="collapsed",
        **bind(
            f"import-holds-{draft.token}", draft.holds if draft.holds in kinds else "points", keep
        ),
    )


def _choose_target(draft: ImportDraft, scenario: Scenario | None) -> None:
    if scenario is None or draft.holds == "matrix":
        return
    targets: dict[Target, str] = {"new": "Start a new scenario", "add": "Add to the open scenario"}
    if present := len(getattr(scenario, draft.holds)):
        targets["replace"] = f"Replace its {counted(present, draft.holds.removesuffix('s'))}"
    elif draft.target == "replace":
        draft.target = "add"
    current = draft.target_for(scenario)
    st.radio(
        "Where the sites go",
        targets,
        format_func=targets.__getitem__,
        label_visibility="collapsed",
        **bind(
            f"import-target-{targets.get('replace')}-{draft.token}",
            current,
            partial(setattr, draft, "target"),
        ),
    )


def _offer_import(draft: ImportDraft, attempt: Attempt, workspace: Workspace | None) -> None:
    imported = attempt.imported
    with st.container():
        if imported:
            _summarise(draft, attempt, imported)
    with st.container(horizontal=True):
        accepted = st.button("Import", type="primary", disabled=not imported, width="stretch")
        cancelled = st.button("Another file")
    if accepted and imported:
        target = draft.target_for(workspace.scenario if workspace else None)
        if workspace and target != "new" and not attempt.is_whole_scenario:
            workspace.edit(imported.scenario)
        else:
            workspace = open_new(imported.scenario)
        remember_import(workspace, _summary(draft, attempt, imported), imported.report)
    if accepted or cancelled:
        del st.session_state[_DRAFT]
        st.rerun()


def _summary(draft: ImportDraft, attempt: Attempt, imported: Imported) -> str:
    if attempt.is_whole_scenario:
        return f"a whole scenario: {imported.summary}"
    if draft.holds == "matrix":
        return f"a travel matrix of {counted(len(imported.sites), 'site')}"
    return imported.summary


def _summarise(draft: ImportDraft, attempt: Attempt, imported: Imported) -> None:
    text = f"Read {literal(_summary(draft, attempt, imported))}."
    counts = {
        "left out": imported.report.count("left out"),
        "to check": imported.report.count("check"),
    }
    warnings = [f"**{count:,} {what}**" for what, count in counts.items() if count]
    if warnings:
        st.warning(f"{text}  \n{' and '.join(warnings)}: see the report under the map.")
    else:
        st.success(text)


def _choose_figures(draft: ImportDraft, attempt: Attempt) -> None:
    if uses_ration := any(map(_uses_ration, attempt.readings)):
        controls.choose_ration(draft)
    unit = attempt.imported.scenario.units.quantity if attempt.imported else "units"
    controls.choose_more(draft, attempt, unit, uncertainty=not uses_ration)


def _uses_ration(reading: Reading) -> bool:
    """Head counts do, and so does the default demand of a list that gives no figures."""
    fields = reading.columns.keys()
    counts, quantities = fields & {"people", "households"}, fields & {"estimate", "low", "high"}
    return reading.kind == "points" and bool(counts or not quantities)
