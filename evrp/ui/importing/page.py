"""The Import page: take a file, show what was read, and put it into a scenario."""

from functools import partial
from pathlib import Path

import streamlit as st

from evrp.files.disk import MOST_BYTES
from evrp.files.importing.columns import has_position
from evrp.files.importing.layers import state_roles
from evrp.files.importing.report import Question
from evrp.files.importing.roles import usual_shape
from evrp.files.importing.site_list import Imported, lack_of_positions
from evrp.files.importing.sites import Reading
from evrp.files.importing.waiting import with_rows
from evrp.model.scenario import MOST_POINTS, Scenario
from evrp.ui.bindings import bind
from evrp.ui.importing import controls, supplies, waiting
from evrp.ui.importing.doubts import show_doubts
from evrp.ui.importing.draft import Attempt, Holds, ImportDraft, Target
from evrp.ui.importing.findings import show_lead, show_rest
from evrp.ui.importing.layers import choose_roles
from evrp.ui.importing.next_step import offer_waiting_rows, remember_import, show_next_step
from evrp.ui.importing.preview import show_preview
from evrp.ui.importing.towns import open_review
from evrp.ui.session import open_new
from evrp.ui.shell import add_style
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace
from evrp.wording import counted

_STYLE = Path(__file__).with_name("page.css")
_DRAFT = "import-draft"
_HOLDS: dict[Holds, str] = {
    "points": "Points",
    "centers": "Centers",
    "closures": "Closures",
    "matrix": "Travel matrix",
}


def show_import(workspace: Workspace | None) -> None:
    add_style(_STYLE)
    if draft := st.session_state.get(_DRAFT):
        _show_draft(draft, workspace)
    elif not (workspace and show_next_step(workspace)):
        if workspace:
            offer_waiting_rows(workspace)
        _ask_for_file()


def _ask_for_file() -> None:
    st.write(
        "Bring a list of shelters, camps or depots as it is. Positions, names, head "
        "counts, demand and deadlines are used if it has them. Rows without a position are placed "
        "by the name of their town, or by a click on the map."
    )
    upload, paste = st.columns(2, gap="large")
    file = upload.file_uploader(
        "Drop a file here: CSV, Excel, ODS, KML, GeoJSON, GeoPackage or a zipped shapefile",
        max_upload_size=MOST_BYTES // 2**20,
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
            _choose_holds(draft, attempt, scenario)
            _choose_target(draft, attempt, scenario)
            if scenario and draft.holds == "matrix":
                controls.choose_vehicle_type(draft, scenario)
        _offer_import(draft, attempt, workspace)
        if not attempt.is_whole_scenario:
            _choose_figures(draft, attempt, scenario)
    with main:
        _show_reading(draft, attempt)


def _show_reading(draft: ImportDraft, attempt: Attempt) -> None:
    """What changes the result stands above the map. Containers keep the map in its place."""
    imported = attempt.imported
    unplaced = [reading for reading in attempt.readings if _lacks_positions(reading, imported)]
    with st.container(gap="xsmall"):
        choose_roles(draft, attempt.layers)
        controls.ask_questions(draft)
        show_doubts(draft, attempt)
        supplies.offer_supplies(draft, attempt)
        supplies.show_totals(attempt)
        if attempt.error and not isinstance(attempt.error, Question):
            st.error(literal(attempt.error))
        elif unplaced and not (imported and _rows_with_town(imported)):
            where = literal(unplaced[0].table.name or draft.name)
            st.warning(
                f"{where}: {literal(lack_of_positions(unplaced[0]))} Choose the columns below, or "
                "press **Import** and place the rows on the map."
            )
        if imported:
            show_lead(imported.report)
            _offer_remedies(draft, attempt, imported)
    with st.container():
        if imported and (imported.scenario.sites or imported.closures):
            show_preview(imported, draft.token)
    if attempt.readings:
        controls.choose_columns(draft, attempt)
    if imported:
        show_rest(imported.report)


def _offer_remedies(draft: ImportDraft, attempt: Attempt, imported: Imported) -> None:
    if attempt.whereabouts.swap_helps:
        swapped = {"swap": not draft.choices.get("swap")}
        st.button(
            "Swap them", icon=":material/swap_horiz:", on_click=draft.choices.update, args=[swapped]
        )
    if count := _rows_with_town(imported):
        rows = counted(len(imported.report.unplaced), "row")
        no_columns = any(_lacks_positions(reading, imported) for reading in attempt.readings)
        st.info(
            f"A town was found by name for **{count:,} of {rows}** without a position. Press "
            "**Import** to check the towns before anything is placed."
            + " If the list does have positions, choose their columns below."
            * no_columns
        )


def _rows_with_town(imported: Imported) -> int:
    return sum(len(match.rows) for match in imported.town_matches if match.likely)


def _lacks_positions(reading: Reading, imported: Imported | None) -> bool:
    """A stock list that names the scenario's centers needs none."""
    restocks = reading.kind == "centers" and reading.goods.supplies and imported and imported.sites
    return not (has_position(reading.columns) or restocks)


def _choose_holds(draft: ImportDraft, attempt: Attempt, scenario: Scenario | None) -> None:
    """A file of several layers has a choice for each, so here it holds sites or a matrix."""
    several = draft.has_layers
    drawn = any(usual_shape(layer.sheet) for layer in attempt.layers)
    offered = {
        "points": True,
        "centers": not several,
        "closures": not several and scenario and (drawn or draft.holds == "closures"),
        "matrix": scenario and scenario.sites and not drawn,
    }
    kinds = [kind for kind in _HOLDS if offered[kind]]
    labels = _HOLDS | ({"points": "Sites"} if several else {})
    if len(kinds) == 1:
        return

    def keep(holds: Holds) -> None:
        draft.holds = holds
        draft.forget_columns()
        draft.questions.clear()

    st.segmented_control(
        "The file holds",
        kinds,
        required=True,
        format_func=labels.__getitem__,
        label_visibility="collapsed",
        **bind(
            f"import-holds-{draft.token}", draft.holds if draft.holds in kinds else "points", keep
        ),
    )


def _choose_target(draft: ImportDraft, attempt: Attempt, scenario: Scenario | None) -> None:
    if scenario is None or draft.holds in ("matrix", "closures"):
        return
    targets: dict[Target, str] = {"new": "Start a new scenario", "add": "Add to the open scenario"}
    kinds = sorted({r.kind for r in attempt.readings if has_position(r.columns)}, reverse=True)
    present = [counted(n, kind[:-1]) for kind in kinds if (n := len(getattr(scenario, kind)))]
    if present:
        targets["replace"] = f"Replace its {' and '.join(present)}"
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
        ready = imported is not None and not draft.must_ask(attempt)
        accepted = st.button("Import", type="primary", disabled=not ready, width="stretch")
        cancelled = st.button("Another file")
    if accepted and imported and ready:
        _accept(draft, attempt, imported, workspace)
    if (accepted and ready) or cancelled:
        del st.session_state[_DRAFT]
        st.rerun()


def _accept(
    draft: ImportDraft, attempt: Attempt, imported: Imported, workspace: Workspace | None
) -> None:
    before = workspace.scenario if workspace else None
    target = draft.target_for(before)
    if workspace and target != "new" and not attempt.is_whole_scenario:
        earlier = waiting.saved_rows(workspace)
        workspace.edit(imported.scenario)
    else:
        earlier, workspace = [], open_new(imported.scenario)
    replaced = {reading.kind for reading in attempt.readings if target == "replace"}
    kept = [row for row in earlier if row.kind not in replaced]
    waiting.save_rows(workspace, with_rows(kept, imported.report.unplaced, draft.name))
    if len(attempt.layers) > 1:
        state_roles(attempt.layers, imported.report)
    summary = _summary(draft, attempt, imported)
    remember_import(workspace, summary, imported.report, earlier, workspace.scenario != before)
    if _rows_with_town(imported):
        open_review(workspace)


def _summary(draft: ImportDraft, attempt: Attempt, imported: Imported) -> str:
    if attempt.is_whole_scenario:
        return f"a whole scenario: {imported.summary}"
    if draft.holds == "matrix":
        whose = f' for "{name}"' if (name := draft.choices.get("vehicle_type")) else ""
        return f"a travel matrix of {counted(len(imported.sites), 'site')}{whose}"
    return imported.summary


def _summarise(draft: ImportDraft, attempt: Attempt, imported: Imported) -> None:
    text = f"Read {literal(_summary(draft, attempt, imported))}."
    report = imported.report
    unplaced = {row.place for row in report.unplaced}
    left_out = [entry for entry in report.entries if entry.level == "left out"]
    counts = {
        "to place after importing": len(unplaced),
        "left out": sum(entry.place not in unplaced for entry in left_out),
        "to check": sum(level == "check" for level, _, _ in report.grouped()),
    }
    warnings = [f"**{count:,} {what}**" for what, count in counts.items() if count]
    if draft.must_ask(attempt):
        st.warning("**Answer the question above the map** before importing: it changes the result.")
    elif warnings:
        st.warning(f"{text}  \n{' · '.join(warnings)}.")
    else:
        st.success(text)
    if where := attempt.whereabouts.text:
        st.markdown(f":material/public: {literal(where)}")


def _choose_figures(draft: ImportDraft, attempt: Attempt, scenario: Scenario | None) -> None:
    uses_ration = any(map(_uses_ration, attempt.readings))
    if supplies.in_play(draft, attempt) and draft.holds in ("points", "centers"):
        has_own = bool(scenario and scenario.supplies and draft.target_for(scenario) != "new")
        supplies.choose_supplies(draft, attempt, has_own)
        if uses_ration := uses_ration and not has_own:
            controls.choose_days(draft)
    elif uses_ration:
        controls.choose_ration(draft)
    unit = attempt.imported.scenario.units.quantity if attempt.imported else "units"
    controls.choose_more(draft, attempt, unit, uncertainty=not uses_ration)


def _uses_ration(reading: Reading) -> bool:
    """Head counts do, and so does the default demand of a list that gives no figures."""
    fields = reading.columns.keys()
    counts, quantities = fields & {"people", "households"}, fields & {"estimate", "low", "high"}
    return reading.kind == "points" and bool(counts or not quantities)
