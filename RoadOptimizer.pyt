"""Road Optimizer's toolbox for ArcGIS Pro.

Pro's Python lacks the core's libraries, and adding them can break it. So this file needs only the
standard library and arcpy: it stages layers to files, runs the core as a child process in its own
environment, and copies the results back. It is one file because Pro keeps imported modules until
it restarts. The dialogs are declared at the end, which is generated from the core's tools.
"""

import contextlib
import functools
import itertools
import json
import math
import os
import queue
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import arcpy

# Copied from forestroadcore/hosts/core_process.py by scripts/generate.py. Change it there.

IS_WINDOWS = os.name == "nt"

POLL_SECONDS = 0.2
PATIENCE_SECONDS = 30  # For a request that has no Cancel button
RECORD_NAME = "RoadOptimizer.core.json"

# -I shuts out PYTHONPATH, so the folders of a checkout or of `pip --user` come as arguments.
START_CORE = (
    "import sys; sys.path[:0] = sys.argv[2:]; "
    "from forestroadcore.tools.toolbox.worker import main; main(sys.argv[1])"
)
FOREIGN_VARIABLES = ("PYTHON", "PROJ_", "GDAL_", "CPL_", "OGR_", "GEOTIFF_", "CONDA_")
FOREIGN_FOLDERS = re.compile("arcgis|qgis|osgeo4w", re.IGNORECASE)

Message = dict[str, Any]


class Failure(Exception):
    """Ends a run with one line: the cause, then the cure."""


class Cancelled(Failure):
    pass


class Core:
    """For the toolbox or plugin in `home`, which was generated with `declared`."""

    def __init__(self, home: Path, declared: Message, host: str, how_to_install: str) -> None:
        self.home, self.declared, self.host, self.cure = home, declared, host, how_to_install

    def find(self) -> tuple[str, list[str]]:
        """The core's interpreter, and the folders that it needs on its import path."""
        folders = [str(self.home)] if (self.home / "forestroadcore").is_dir() else []
        record, chosen = self.home / RECORD_NAME, os.environ.get("FORESTROAD_PYTHON")
        if not chosen and record.is_file():
            try:
                recorded = json.loads(record.read_text(encoding="utf-8-sig"))
                chosen, folders = str(recorded["python"]), list(recorded["folders"])
            except (OSError, ValueError, KeyError, TypeError):
                raise Failure(f"{record} is damaged. {self.cure}") from None
        if chosen and not Path(chosen).is_file():
            raise Failure(f"Road Optimizer's Python, {chosen}, is not there. {self.cure}")
        found = chosen or next(filter(Path.is_file, usual_interpreters(self.home)), None)
        if not found:
            raise Failure(f"Road Optimizer's core was not found. {self.cure}")
        return str(found), folders

    def run(
        self,
        request: Message,
        scratch: Path,
        on_event: Callable[[Message], None],
        is_cancelled: Callable[[], bool],
    ) -> Message:
        """Run a tool. If it is cancelled, clear what it was writing."""
        try:
            return self.ask(request | {"ask": "run"}, scratch, on_event, is_cancelled)
        except Cancelled:
            self.ask({"ask": "tidy", "out": request["arguments"]["out"]}, scratch)
            raise

    def ask(
        self,
        request: Message,
        scratch: Path,
        on_event: Callable[[Message], None] | None = None,
        is_cancelled: Callable[[], bool] | None = None,
    ) -> Any:
        """Send one request, and return its answer."""
        python, folders = self.find()
        file, log = scratch / "request.json", scratch / "core.log"
        sender = {key: self.declared[key] for key in ("protocol", "version")} | {"host": self.host}
        file.write_text(json.dumps(request | sender, default=str), encoding="ascii")
        try:
            with log.open("wb") as errors:
                child = subprocess.Popen(
                    [python, "-I", "-X", "utf8", "-u", "-c", START_CORE, str(file), *folders],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.PIPE,
                    stderr=errors,
                    env=core_environment(python, scratch),
                    creationflags=no_window(),
                    start_new_session=not IS_WINDOWS,
                )
        except OSError as error:
            raise Failure(f"{python} cannot be started: {error}. {self.cure}") from None
        try:
            last = follow(child, on_event, is_cancelled)
        finally:
            end_with_its_children(child)
        if "answer" in last:
            return last["answer"]
        if "mismatch" in last:
            raise Failure(
                f"These tools are version {sender['version']}, and do not match the core, version "
                f"{last['mismatch']}, in {python}. {self.cure}"
            )
        if "error" in last:
            raise Failure(last["error"])
        said = log.read_text(encoding="utf-8", errors="replace").strip().rpartition("\n")[2]
        if said.startswith(("ModuleNotFoundError", "ImportError")):
            raise Failure(f"{python} lacks Road Optimizer or a part of it ({said}). {self.cure}")
        raise Failure(f"The core stopped with exit code {child.returncode}. {said}")


def usual_interpreters(home: Path) -> Iterator[Path]:
    scripts, python = ("Scripts", "python.exe") if IS_WINDOWS else ("bin", "python")
    yield home / ".venv" / scripts / python
    if os.environ.get("LOCALAPPDATA"):
        yield Path(os.environ["LOCALAPPDATA"], "RoadOptimizer", scripts, python)
    for search_path in (None, str(Path(sys.prefix, scripts))):
        if command := shutil.which("forestroad", path=search_path):
            folder = Path(command).resolve().parent
            yield from (folder / python, folder.parent / python)


def core_environment(python: str, scratch: Path) -> dict[str, str]:
    """The GIS's environment, less what would point the core at its Python, GDAL or PROJ."""
    kept = {k: v for k, v in os.environ.items() if not k.upper().startswith(FOREIGN_VARIABLES)}
    base = Path(python).parent
    with contextlib.suppress(OSError):  # A venv needs the DLLs of the Python it is from
        config = (base.parent / "pyvenv.cfg").read_text(encoding="utf-8", errors="replace")
        if made_from := re.search(r"^home *= *(.+)$", config, re.MULTILINE):
            base = Path(made_from[1])
    folders = kept.get("PATH", "").split(os.pathsep)
    own = [f for f in folders if not FOREIGN_FOLDERS.search(f) or Path(f).is_relative_to(base)]
    temporary = dict.fromkeys(("TMP", "TEMP", "TMPDIR"), str(scratch))
    return kept | temporary | {"PATH": os.pathsep.join(own)}


def no_window() -> int:
    return getattr(subprocess, "CREATE_NO_WINDOW", 0)


def follow(
    child: Any,
    on_event: Callable[[Message], None] | None,
    is_cancelled: Callable[[], bool] | None,
) -> Message:
    """Relay the child's events until it ends, and return the last. Only this thread calls back."""
    lines: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
    last: Message = {}
    started, is_written = time.monotonic(), False

    def read() -> None:
        with child.stdout:
            for line in child.stdout:
                lines.put(line)
        lines.put(None)

    threading.Thread(target=read, daemon=True).start()
    while True:
        if is_cancelled and not is_written and is_cancelled():
            raise Cancelled("Cancelled.")
        if not is_cancelled and time.monotonic() - started > PATIENCE_SECONDS:
            raise Failure(f"The core gave no answer in {PATIENCE_SECONDS} seconds.")
        try:
            line = lines.get(timeout=POLL_SECONDS)
        except queue.Empty:
            if child.poll() is not None and lines.empty():  # Its own children hold the pipe open
                with contextlib.suppress(queue.Empty):
                    lines.put(lines.get(timeout=2))
                    continue
                return last
            continue
        if line is None:
            child.wait()
            return last
        try:
            event = json.loads(line.decode("utf-8", errors="replace"))
        except ValueError:  # Something that a library printed
            continue
        if isinstance(event, dict):
            last = event
            is_written |= "written" in event or "answer" in event  # The result then stands
            if on_event:
                on_event(event)


def end_with_its_children(child: Any) -> None:
    if not IS_WINDOWS:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
    elif child.poll() is None:
        taskkill = Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", "taskkill.exe")
        with contextlib.suppress(OSError):
            subprocess.run(
                [str(taskkill), "/F", "/T", "/PID", str(child.pid)],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                creationflags=no_window(),
            )
        child.kill()
    child.wait()


@contextlib.contextmanager
def scratch_folder(parent: str | None = None) -> Iterator[Path]:
    folder = Path(tempfile.mkdtemp(prefix="roadoptimizer-", dir=parent))
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def name_of(text: str) -> str:
    """For a staged layer's file, whose name the core's messages and design.json show."""
    text = "sketch" if text.startswith("<") else text
    last = re.sub(r"\.(shp|tiff?|img|lyrx)$", "", re.split(r"[\\/]", text)[-1], flags=re.I)
    return re.sub(r'[:*?"<>|\x00-\x1f]', "_", last)[:60].strip(" .") or "layer"


# End of the copy


HERE = Path(__file__).resolve().parent
MAX_STAGED_CELLS = 1e9
VALUE_IS_REQUIRED = 735  # Pro shows this message as a star, not as an error
COPIES_NAME = "arcgis-layers.json"  # In a result's folder: the copies that were made of its layers
HOW_TO_INSTALL = (
    "Install Road Optimizer in a Python environment of its own with `pip install .`, "
    f'run `forestroad install-toolbox "{HERE}" --overwrite` there, then refresh this toolbox.'
)

# Pro cannot tell a name that the user typed from one that a dialog offered.
typed_names = set()


def core():
    return Core(HERE, DECLARED, "arcgis", HOW_TO_INSTALL)


def is_cancelled():
    return arcpy.env.isCancelled


# A dialog's parameters


def make_parameter(spec):
    parameter = arcpy.Parameter(
        name=spec["name"],
        displayName=spec["label"],
        direction=spec.get("direction", "Input"),
        datatype=spec["datatype"],
        parameterType=spec.get("type", "Optional"),
        enabled="metric" not in spec,
        category=spec.get("category"),
        multiValue=spec.get("multiple", False),
    )
    if "choices" in spec:
        parameter.filter.type = "ValueList"
        parameter.filter.list = spec["choices"]
    if "shapes" in spec:
        parameter.filter.list = spec["shapes"]
    if "suffixes" in spec and spec["datatype"] == "DEFile":
        parameter.filter.list = spec["suffixes"]
    if "sketch" in spec and sketch_template(spec).is_file():
        with contextlib.suppress(Exception):  # Without it the box still takes a layer
            parameter.value = str(sketch_template(spec))
    if "of" in spec:
        parameter.parameterDependencies = [spec["of"]]
    if "default" in spec:
        parameter.value = spec["default"]
    if spec["role"] == "overrides":
        parameter.columns = [["GPString", "Setting"], ["GPString", "Value"]]
        parameter.filters[0].type = "ValueList"
        parameter.filters[0].list = DECLARED["settings"]
    if spec["role"] == "layer":
        describe_layer(parameter, spec)
    return parameter


def sketch_template(spec):
    return HERE / f"RoadOptimizer_sketch_{spec['sketch']}.lyrx"


def describe_layer(parameter, spec):
    """Tell ModelBuilder what a layer will hold before it exists."""
    schema, fields = parameter.schema, []
    for name, kind, length in spec["fields"]:
        field = arcpy.Field()
        field.name, field.type, field.length = name, kind, length
        fields.append(field)
    schema.featureTypeRule, schema.featureType = "AsSpecified", "Simple"
    schema.geometryTypeRule, schema.geometryType = "AsSpecified", spec["geometry"]
    schema.fieldsRule, schema.additionalFields = "None", fields
    style = Path(spec["file"]).with_suffix(".lyrx").name
    for path in (HERE / f"RoadOptimizer.{style}", HERE / "templates" / "arcgis" / style):
        with contextlib.suppress(Exception):  # A style that Pro rejects must not fail the tool
            if path.is_file():
                parameter.symbology = str(path)


class Dialog:
    """A tool's parameters, with what is declared about each."""

    def __init__(self, tool, parameters):
        declared = DECLARED["tools"][type(tool).__name__]
        self.command = declared["command"]
        self.specs = [DECLARED["parameters"][key] for key in declared["parameters"]]
        self.parameters = {s["name"]: p for s, p in zip(self.specs, parameters, strict=True)}

    def each(self, *roles):
        return [(s, self.parameters[s["name"]]) for s in self.specs if s["role"] in roles]

    def given(self, *roles):
        return [(spec, parameter) for spec, parameter in self.each(*roles) if is_set(parameter)]

    def text(self, name):
        parameter = self.parameters.get(name)
        return parameter.valueAsText if parameter is not None and is_set(parameter) else None

    def folder(self):
        parent, name = self.text("out"), self.text("out_name")
        return Path(parent, name) if parent and name else None

    def copied(self):
        """The outputs that go on the map, as copies."""
        return [spec for spec in self.specs if spec["role"] == "layer" or spec.get("copied")]

    def workspace(self):
        return str(self.text("out_workspace") or arcpy.env.workspace or arcpy.env.scratchGDB)

    @functools.cached_property
    def own_copies(self):
        """Those that an earlier run into this folder made, and that are still as it left them."""
        recorded = recorded_copies(self.folder()) if self.folder() else {}
        found = ((spec["name"], recorded.get(spec["name"])) for spec in self.copied())
        return {
            name: copy["place"]
            for name, copy in found
            if copy and arcpy.Exists(copy["place"]) and extent_of(copy["place"]) == copy["extent"]
        }

    def copies_named(self, start):
        workspace, places = self.workspace(), {}
        for spec in self.copied():
            file = Path(spec["file"])
            name = arcpy.ValidateTableName(f"{start}_{file.stem}", workspace)
            places[spec["name"]] = str(Path(workspace, name + file.suffix * is_folder(workspace)))
        return places

    @functools.cached_property
    def copies(self):
        """Where each will go: never onto another road's, nor onto the user's own data."""
        if self.folder() is None:
            return {}
        own = {place.casefold() for place in self.own_copies.values()}
        for start in numbered(self.folder().name[:80]):
            places = self.copies_named(start)
            if all(place.casefold() in own or not arcpy.Exists(place) for place in places.values()):
                return places
        raise Failure(f"{self.workspace()} has no free name for the layers; choose another name.")

    def destinations(self):
        """Where each derived output that is a file or a layer will be."""
        if (folder := self.folder()) is None:
            return {}
        files = {spec["name"]: str(folder / spec["file"]) for spec, _ in self.each("result_file")}
        return files | self.copies

    def earlier_files(self, folder):
        files = (folder / spec["file"] for spec, _ in self.each("result_file") if spec["file"])
        return [file for file in files if file.exists()]

    def settings(self):
        """Only those that the user set, so that the settings file decides the rest."""
        typed = [
            [str(c or "") for c in row] for _, p in self.given("overrides") for row in p.values
        ]
        values = {
            spec["key"]: f"{parameter.value!r} {spec['unit']}"
            if "unit" in spec
            else parameter.value
            for spec, parameter in self.given("setting")
        }
        return {"typed": typed, "values": values}

    def stated_settings(self):
        """A glance at those of a design, then of the settings file. The core reads them in full."""
        found = []
        for _, parameter in self.given("file"):
            path = Path(parameter.valueAsText)
            with contextlib.suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
                if path.suffix.lower() == ".json":
                    found.append(dict(json.loads(path.read_bytes())["settings"]))
                elif path.suffix.lower() == ".toml":
                    found.append(tomllib.loads(path.read_text("utf-8-sig", errors="replace")))
        return found

    def arguments(self):
        """All that needs no staging. Numbers come from `value`, since text follows the locale."""
        found = {}
        for spec, parameter in self.given("value"):
            found[spec["name"]] = (
                list(parameter.values) if spec.get("multiple") else parameter.value
            )
        for spec, parameter in self.given("field"):
            found[spec["name"]] = parameter.valueAsText
        for spec, parameter in self.given("crs"):
            found[spec["name"]] = parameter.valueAsText.partition(";")[0].replace("'", '"')
        for spec, parameter in self.given("file", "ground_file", "out_file"):
            found[spec.get("instead_of", spec["name"])] = parameter.valueAsText
        return found | ({"out": str(self.folder())} if self.folder() else {})


def is_set(parameter):
    return parameter.valueAsText not in (None, "", "#")


def is_there(parameter):
    """In a model, an input may be the output of a tool that has not run yet."""
    return is_set(parameter) and not parameter.isInputValueDerived() and not parameter.hasError()


def is_folder(workspace):
    return Path(workspace).is_dir() and not workspace.lower().endswith(".gdb")


def numbered(name):
    return [name, *(f"{name}_{number}" for number in range(2, 1000))]


def recorded_copies(folder):
    """By output. A folder that was itself copied owns none."""
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        record = json.loads((folder / COPIES_NAME).read_bytes())
        if Path(record["folder"]) == folder:
            return {
                name: {"place": str(copy["place"]), "extent": copy["extent"]}
                for name, copy in record["copies"].items()
            }
    return {}


def extent_of(dataset):
    """As text, since that of an empty layer is not a number."""
    box = arcpy.Describe(dataset).extent
    return str([box.XMin, box.YMin, box.XMax, box.YMax])


def source_of(value):
    """A layer or a sketch as it is, and a path as text: a cursor refuses Pro's wrapper of it."""
    return getattr(value, "value", value)


def sources_of(spec, parameter):
    """Each dataset of a parameter, as arcpy takes it and as it is called."""
    if not spec.get("multiple"):
        return [(source_of(parameter.value), parameter.valueAsText)]
    return [(source_of(v), getattr(v, "name", None) or str(v)) for v in parameter.values]


def is_raster(spec, parameter):
    if spec["role"] != "features_or_raster":
        return spec["role"] == "raster"
    return not hasattr(arcpy.Describe(source_of(parameter.value)), "shapeType")


def count_features(parameter, up_to):
    with arcpy.da.SearchCursor(source_of(parameter.value), ["OID@"]) as rows:
        return len(list(itertools.islice(rows, up_to)))


# Keeping a dialog up to date as it is filled in


def offer_free_name(dialog):
    """Pro overwrites by default, so a name that the user did not choose must be a new one."""
    if dialog.folder() is None:
        return
    parameter, default = dialog.parameters["out_name"], dialog.command
    name, parent = parameter.valueAsText, dialog.folder().parent
    if parameter.altered and not parameter.hasBeenValidated:
        typed_names.add(name)
    was_offered = name not in typed_names and re.fullmatch(rf"{default}_\d+", name)

    def is_free(name):
        return not dialog.earlier_files(parent / name) and not any(
            map(arcpy.Exists, dialog.copies_named(name).values())
        )

    if (was_offered or not parameter.altered) and not is_free(name):
        parameter.value = next(filter(is_free, numbered(default)), name)
        typed_names.discard(parameter.valueAsText)


def show_boxes_in_their_units(dialog):
    in_feet = works_in_feet(dialog)
    for spec, parameter in dialog.each("setting"):
        if "metric" in spec:
            metric = dialog.parameters[spec["metric"]]
            parameter.enabled = in_feet or is_set(parameter)
            metric.enabled = not in_feet or is_set(metric)


def works_in_feet(dialog):
    units, standard = "auto", None
    for stated in dialog.stated_settings():
        with contextlib.suppress(KeyError, TypeError):
            units = stated["report"]["units"]
        standard = stated.get("standard", standard)
    if (units := dialog.text("report_units") or units) != "auto":
        return units == "us"
    if (dialog.text("standard") or standard) in DECLARED["us_standards"]:
        return True
    for _, parameter in dialog.given("raster", "ground_file"):
        # It may not exist yet, or be a folder
        with contextlib.suppress(OSError, RuntimeError, AttributeError, TypeError):
            reference = arcpy.Describe(source_of(parameter.value)).spatialReference
            return math.isclose(reference.metersPerUnit, 0.3048, rel_tol=1e-4)
    return False


def list_own_materials(dialog):
    """Users name their own materials, so Pro must not hold the table to the shipped ones."""
    known = DECLARED["settings"]
    typed = [key for key, _ in dialog.settings()["typed"] if key.lower().startswith("materials.")]
    names = [key.partition(".")[2].rpartition(".")[0] for key in typed]
    for stated in dialog.stated_settings():
        names += stated["materials"] if isinstance(stated.get("materials"), dict) else []
    endings = [key.rpartition(".")[2] for key in known if key.startswith("materials.")]
    own = [f"materials.{name}.{ending}" for name in names if name for ending in endings]
    for _, parameter in dialog.each("overrides"):
        parameter.filters[0].list = list(dict.fromkeys([*known, *own, *typed]))


# Validation. Each check yields a parameter's name and what is wrong with it.


class Missing(str):
    """What to say of a value that is needed and has not been given yet."""


def faults_of(dialog, can_read):
    for check in (value_faults, line_faults, ground_faults, output_faults):
        yield from check(dialog, can_read)


def value_faults(dialog, _):
    for spec, parameter in dialog.given("value"):
        if "minimum" in spec and parameter.value < spec["minimum"]:
            yield spec["name"], f"It must be at least {spec['minimum']}."
    for spec, _ in dialog.given("setting"):
        if "metric" in spec and dialog.text(spec["metric"]):
            yield spec["name"], "It is also set in metric units. Clear one of the two."
    for spec, parameter in dialog.given("file", "out_file"):
        suffixes = [f".{suffix}" for suffix in spec.get("suffixes", [])]
        if suffixes and Path(parameter.valueAsText).suffix.lower() not in suffixes:
            yield spec["name"], f"The file's name must end in {' or '.join(suffixes)}."
    if re.search(r'[\\/:*?"<>|]|[. ]$', dialog.text("out_name") or ""):
        yield "out_name", 'A name cannot hold \\ / : * ? " < > |, nor end in a dot or a space.'


def line_faults(dialog, can_read):
    designs = {spec.get("instead_of") for spec, _ in dialog.given("file")}
    for spec, parameter in dialog.each("features"):
        if not spec.get("needed"):  # A site layer may well be empty
            continue
        name = spec["name"]
        is_given = is_set(parameter) and not is_template(spec, parameter)
        count = count_features(parameter, 2) if is_given and can_read(parameter) else None
        has_features = is_given and count != 0
        if name in designs and has_features:
            yield name, "Give a line or a design to start from, not both."
        elif name not in designs and not has_features:
            if count == 0 and parameter.altered:
                yield name, "It holds no features. Draw some, or check its definition query."
            elif not parameter.isInputValueDerived():
                yield name, Missing(f"Choose a layer{', or draw on the map' * ('sketch' in spec)}.")


def is_template(spec, parameter):
    return "sketch" in spec and Path(parameter.valueAsText) == sketch_template(spec)


def ground_faults(dialog, can_read):
    files = dialog.given("ground_file")
    for spec, parameter in dialog.each("raster"):
        if is_set(parameter) and files:
            yield spec["name"], "Give a raster or a point cloud, surface or tiles, not both."
        elif not (is_set(parameter) or files or parameter.isInputValueDerived()):
            yield spec["name"], Missing("Choose a raster, or a point cloud, surface or tiles.")
        elif can_read(parameter):
            raster = arcpy.Raster(parameter.valueAsText)
            if raster.bandCount >= 3 and raster.pixelType == "U8":
                yield spec["name"], "This is a colour image. Choose a raster of ground heights."
            elif crs_of(raster.spatialReference) is None and not dialog.text("crs"):
                yield spec["name"], (
                    "It has no coordinate system. Run Define Projection, or give one under "
                    "Reading the inputs."
                )  # fmt: skip


def output_faults(dialog, can_read):
    """Pro does not check derived outputs against overwriteOutput, nor against the inputs."""
    if (folder := dialog.folder()) is None:
        return
    inputs = {
        Path(getattr(arcpy.Describe(source), "catalogPath", ""))
        for spec, parameter in dialog.given("features", "features_or_raster", "raster")
        if can_read(parameter) and not is_template(spec, parameter)
        for source, _ in sources_of(spec, parameter)
    }
    own = [Path(place) for place in dialog.own_copies.values()]
    files = {folder / spec["file"]: spec for spec, _ in dialog.each("layer", "result_file")}
    for place in inputs.intersection([*own, *files]):
        yield "out_name", f"The result would replace the input {place}. Choose another name."
    guarded = [file for file, spec in files.items() if spec.get("guarded") and file.exists()]
    for place in [] if arcpy.env.overwriteOutput else [*guarded, *own]:
        yield "out_name", (
            f"{place} exists. Choose another name, or allow geoprocessing tools to overwrite "
            "existing datasets."
        )  # fmt: skip


def cautions_of(dialog):
    """These do not stop a run."""
    folder = dialog.folder()
    if folder and arcpy.env.overwriteOutput and dialog.earlier_files(folder):
        yield "out_name", f"This replaces the earlier result in {folder}."
    if folder and dialog.each("layer") and is_folder(dialog.workspace()):
        yield "out_workspace", (
            "In a folder the layers are shapefiles, in which Pro shows an empty number as 0. "
            "Choose a geodatabase to keep them empty."
        )  # fmt: skip


def lacks_standard(dialog):
    """A design.json brings its own, and so may a file that a model has yet to write."""
    files = [parameter for _, parameter in dialog.given("file")]
    return not (
        dialog.text("standard")
        or not dialog.each("raster")
        or ("design" in dialog.parameters and not dialog.text("design"))
        or any(parameter.isInputValueDerived() for parameter in files)
        or any("standard" in stated for stated in dialog.stated_settings())
    )


def check_settings(dialog):
    """Let the core judge the settings, so that its rules are not written twice.

    Starting it freezes the dialog, so a usual value in a box waits for the run to be judged.
    """
    settings, files = dialog.settings(), dialog.given("file")
    in_table = {key.strip().lower() for key, _ in settings["typed"]}
    doubtful = {
        spec["key"]: settings["values"][spec["key"]]
        for spec, parameter in dialog.given("setting")
        if spec["key"] in in_table
        or ("usual" in spec and not spec["usual"][0] < parameter.value < spec["usual"][1])
    }
    if not (doubtful or in_table or dialog.text("settings")):
        return
    present = {
        s["name"]: p.valueAsText for s, p in files if is_there(p) and Path(p.valueAsText).is_file()
    }
    request = {"ask": "check", "standard": dialog.text("standard"), "files": present}
    times = [Path(path).stat().st_mtime_ns for path in present.values()]
    for values in (doubtful, settings["values"]):  # Another box may settle a fault
        asked = request | {"settings": settings | {"values": values}}
        fault = settings_fault(json.dumps(asked), *times)
        if isinstance(fault, str):
            raise Failure(fault)
        if not fault:
            return
    boxes = {s.get("metric", s["name"]): p for s, p in dialog.given("setting")}
    at_fault = boxes.get(fault["parameter"], dialog.parameters[fault["parameter"]])
    # A file that a model has yet to write may settle it.
    is_sure = len(present) == len(files)
    (at_fault.setErrorMessage if is_sure else at_fault.setWarningMessage)(fault["message"])


@functools.lru_cache(maxsize=32)
def settings_fault(request, *_file_times):
    """Or, as text, why the core gave no answer: one that hangs is not asked at every edit."""
    try:
        with scratch_folder() as scratch:
            return core().ask(json.loads(request), scratch)
    except Failure as failure:
        return str(failure)


# Staging: layers become files, since the core cannot see selections, memory or services.


def crs_of(reference):
    if reference is None or reference.type == "Unknown":
        return None
    return {"code": reference.factoryCode, "wkt": reference.exportToString().partition(";")[0]}


def chosen_transformations():
    """Those of the environment, then those of the map, as Pro's own tools rank them."""
    names = (arcpy.env.geographicTransformations or "").split(";")
    with contextlib.suppress(OSError, RuntimeError, AttributeError, KeyError, TypeError):
        names += arcpy.mp.ArcGISProject("CURRENT").activeMap.transformations["2D"]  # If in Pro
    return [name.strip(" '") for name in names if isinstance(name, str) and name.strip()]


def ground_reference(dialog, arguments, scratch):
    for _, parameter in dialog.given("raster"):
        reference = arcpy.Raster(parameter.valueAsText).spatialReference
        return reference if crs_of(reference) else dialog.parameters["crs"].value
    request = {"ask": "crs", "arguments": arguments}
    return arcpy.SpatialReference(text=core().ask(request, scratch, None, is_cancelled))


def transformation_between(source, ground):
    """The user's choice for these two datums, if there is one. `ground` gives the DEM's system."""

    def steps(name):  # Pro finds the direction itself
        return {step.strip(" ~") for step in name.split("+")}

    chosen = chosen_transformations()
    valid = arcpy.ListTransformations(source, ground()) if chosen and crs_of(source) else []
    return next((name for wish in chosen for name in valid if steps(name) == steps(wish)), None)


def attributes_of(described):
    unwanted = ("OID", "Geometry", "Blob", "Raster")
    return [field.name for field in described.fields if field.type not in unwanted]


def stage_rows(spec, source, name, messages):
    """Of a table view, with its selection and definition query. Not every table has an ID."""
    fields = attributes_of(arcpy.Describe(source))
    with arcpy.da.SearchCursor(source, fields) as cursor:
        rows = [{"values": list(values)} for values in cursor]
    messages.addMessage(f"{spec['label']}: {len(rows)} row{'s' * (len(rows) != 1)}.")
    return {"name": name_of(name), "crs": None, "fields": fields, "features": rows}


def stage_features(spec, source, name, ground, messages):
    """Read through the layer itself, which applies its selection and definition query."""
    described, features = arcpy.Describe(source), []
    fields = attributes_of(described)
    reference, moving = described.spatialReference, {}
    if transformation := transformation_between(reference, ground):
        reference = ground()
        moving = {"spatial_reference": reference, "datum_transformation": transformation}
        messages.addMessage(f"{spec['label']}: moved to the DEM's datum by {transformation}.")
    with arcpy.da.SearchCursor(source, ["SHAPE@", "OID@", *fields], **moving) as rows:
        for shape, number, *values in rows:
            if len(features) % 200 == 0 and is_cancelled():
                raise Cancelled("Cancelled.")
            if shape is None or not shape.pointCount:
                messages.addWarningMessage(f"{spec['label']}: feature {number} has no shape.")
                continue
            feature = {"values": values}
            if shape.hasCurves:
                feature["curves"] = json.loads(shape.JSON).get("curvePaths")
                shape = shape.densify("ANGLE", shape.length, math.radians(1))
            features.append(feature | {"wkb": bytes(shape.WKB).hex()})
    messages.addMessage(f"{spec['label']}: {len(features)} feature{'s' * (len(features) != 1)}.")
    return {"name": name_of(name), "crs": crs_of(reference), "fields": fields, "features": features}


def grid_of(raster):
    box = raster.extent
    return (box.XMin, box.YMin, box.XMax, box.YMax, raster.meanCellWidth, raster.meanCellHeight)


def plain_file(parameter):
    """The GeoTIFF that a raster is, unless its layer crops it or applies a function."""
    path = str(arcpy.Describe(source_of(parameter.value)).catalogPath)
    if not (path.lower().endswith((".tif", ".tiff")) and Path(path).is_file()):
        return None
    shown = arcpy.Raster(parameter.valueAsText)
    with contextlib.suppress(AttributeError, RuntimeError):  # Not every raster has the property
        if shown.functions:
            return None
    return path if grid_of(shown) == grid_of(arcpy.Raster(path)) else None


def stage_raster(spec, parameter, request, scratch, messages):
    """Copy the part that the job needs, cell for cell."""
    source = arcpy.Raster(parameter.valueAsText)
    west, south, east, north, width, height = grid_of(source)
    about = {"crs": crs_of(source.spatialReference), "grid": (west, north, width, height)}
    question = request | {"ask": "extent"} | about
    needed = core().ask(question, scratch, None, is_cancelled) or (west, south, east, north)
    left = max(0, math.floor((needed[0] - west) / width))
    bottom = max(0, math.floor((needed[1] - south) / height))
    right = min(round((east - west) / width), math.ceil((needed[2] - west) / width))
    top = min(round((north - south) / height), math.ceil((needed[3] - south) / height))
    if right <= left or top <= bottom:
        raise Failure(f"{spec['label']}: it does not reach the road; check the coordinate systems.")
    if (right - left) * (top - bottom) > MAX_STAGED_CELLS:
        raise Failure(f"{spec['label']}: the job needs over a billion cells; design it in parts.")
    messages.addMessage(f"{spec['label']}: copying {right - left} by {top - bottom} cells.")
    corners = (
        west + left * width,
        south + bottom * height,
        west + right * width,
        south + top * height,
    )
    folder = scratch / spec["name"]
    folder.mkdir()
    copy = folder / f"{arcpy.ValidateTableName(name_of(parameter.valueAsText), str(folder))}.tif"
    copy_cells(source_of(parameter.value), str(copy), arcpy.Extent(*corners), parameter.valueAsText)
    received = grid_of(arcpy.Raster(str(copy)))[4:]
    if not all(
        math.isclose(*sizes, rel_tol=1e-4) for sizes in zip(received, (width, height), strict=True)
    ):
        raise Failure(
            f"{spec['label']}: it came with cells of {received[0]:g}, not {width:g}, as from a "
            "service that limits its requests; export the area to a GeoTIFF and use that."
        )
    return str(copy)


def copy_cells(source, place, extent=None, snap_to=None):
    """With none of the environments that would resample or mask the heights."""
    with arcpy.EnvManager(
        extent=extent,
        snapRaster=snap_to,
        cellSize=None,
        mask=None,
        outputCoordinateSystem=None,
        compression="LZ77",
        pyramid="NONE",
        rasterStatistics="NONE",
    ):
        arcpy.management.CopyRaster(source, place)


# Running


def run(dialog, messages, scratch):
    for name, fault in faults_of(dialog, is_set):
        raise Failure(f"{dialog.parameters[name].displayName}: {fault}")
    for _, caution in cautions_of(dialog):
        messages.addWarningMessage(caution)
    request, geopackage = stage_inputs(dialog, messages, scratch), scratch / "layers.gpkg"
    if dialog.each("layer"):
        request["geopackage"] = str(geopackage)
    arcpy.SetProgressor("step", "Starting", 0, 100, 1)
    answer = core().run(request, scratch, functools.partial(show, messages), is_cancelled)
    for line in answer["table"]:
        messages.addMessage(line)
    if not answer["files"]:
        raise Failure(" ".join(answer["violations"]))
    for violation in answer["violations"]:
        messages.addWarningMessage(f"{answer.get('verdict', 'Not a valid design')}: {violation}")
    set_outputs(dialog, answer, geopackage)
    messages.addMessage(f"Wrote {request['arguments']['out']}")


def stage_inputs(dialog, messages, scratch):
    arcpy.SetProgressor("default", "Reading the inputs")
    arguments, layers, rasters = dialog.arguments(), {}, []
    arguments["overwrite"] = bool(arcpy.env.overwriteOutput)
    ground = functools.cache(lambda: ground_reference(dialog, arguments, scratch))
    for spec, parameter in dialog.given("features", "raster", "features_or_raster"):
        if is_template(spec, parameter):
            continue
        if is_raster(spec, parameter):
            rasters.append((spec, parameter))
            continue
        staged = [stage_features(spec, *s, ground, messages) for s in sources_of(spec, parameter)]
        if held := [layer for layer in staged if layer["features"]]:
            layers[spec["name"]] = held
        elif spec.get("needed") and spec["name"] not in arguments:
            raise Failure(f"{spec['label']}: no feature has a shape.")
    for spec, parameter in dialog.given("rows"):
        text = parameter.valueAsText
        if Path(text).is_file():  # Pro guesses a column's type, and would lose a "20 ft"
            arguments[spec["name"]] = text
        elif (table := stage_rows(spec, source_of(parameter.value), text, messages))["features"]:
            layers[spec["name"]] = [table]
    request = {
        "command": dialog.command,
        "arguments": arguments,
        "settings": dialog.settings(),
        "layers": layers,
    }
    for spec, parameter in rasters:
        path = plain_file(parameter) or stage_raster(spec, parameter, request, scratch, messages)
        arguments[spec["name"]] = path
    return request


def show(messages, event):
    if "message" in event:
        messages.addMessage(event["message"])
    elif "warning" in event:
        messages.addWarningMessage(event["warning"])
    elif "stage" in event:
        arcpy.SetProgressorLabel(event["stage"])
        arcpy.SetProgressorPosition(event["percent"])


def set_outputs(dialog, answer, geopackage):
    folder, written = dialog.folder(), set(map(Path, answer["files"]))
    for spec, parameter in dialog.each("result_value"):
        parameter.value = answer[spec["name"]]
    for spec, parameter in dialog.each("result_file"):
        place = folder / spec["file"]
        parameter.value = str(place) if not spec["file"] or place in written else None
    sources = {}
    for spec in dialog.copied():
        file = folder / spec["file"]
        if spec["role"] != "layer" and file in written:
            sources[spec["name"]] = str(file)
        elif spec["role"] == "layer":
            is_held = file.stem in answer["layers"]
            sources[spec["name"]] = str(geopackage / f"main.{file.stem}") if is_held else None
    if not sources:
        return
    try:
        copies = replace_copies(dialog, sources)
    except (arcpy.ExecuteError, OSError) as error:
        raise Failure(
            f"The design is whole in {folder}, but copying its layers failed: {error}"
        ) from None
    finally:
        if geopackage.exists():
            with contextlib.suppress(arcpy.ExecuteError):  # Pro's lock would keep it in scratch
                arcpy.management.ClearWorkspaceCache(str(geopackage))
    for name in sources:
        dialog.parameters[name].value = copies.get(name)


def replace_copies(dialog, sources):
    """The map gets copies, so that Pro's locks never stop a later run from replacing the folder.

    A source of None is a layer that this road lacks, whose earlier copy goes.
    """
    folder, copies = dialog.folder(), {}
    earlier = [place for name, place in dialog.own_copies.items() if name in sources]
    try:
        for name, source in filter(all, sources.items()):
            if source.endswith(".tif"):
                copy_cells(source, dialog.copies[name])
            else:
                # outputCoordinateSystem applies here alone. An extent would drop part of the road.
                with arcpy.EnvManager(extent=None):
                    arcpy.management.CopyFeatures(source, dialog.copies[name])
            copies[name] = dialog.copies[name]
    except arcpy.ExecuteError:
        for place in {*copies.values(), *earlier}:  # No mixture of two roads stays
            with contextlib.suppress(arcpy.ExecuteError):
                arcpy.management.Delete(place)
        raise
    record = recorded_copies(folder)
    record |= {name: {"place": place, "extent": extent_of(place)} for name, place in copies.items()}
    text = json.dumps({"folder": str(folder), "copies": record}, indent=2)
    (folder / COPIES_NAME).write_text(text, encoding="ascii")
    new = {place.casefold() for place in copies.values()}
    for place in earlier:
        if place.casefold() not in new:
            arcpy.management.Delete(place)
    return copies


class Tool:
    """Pro makes a new instance for each call, so none keeps any state."""

    def __init__(self):
        declared = DECLARED["tools"][type(self).__name__]
        self.label, self.description = declared["label"], declared["description"]

    def getParameterInfo(self):
        declared = DECLARED["tools"][type(self).__name__]
        parameters = [make_parameter(DECLARED["parameters"][k]) for k in declared["parameters"]]
        # New parameters come last in a script or a model, but are shown where they belong.
        places = {name: place for place, name in enumerate(declared["shown"])}
        for place, parameter in enumerate(
            sorted(parameters, key=lambda parameter: places.get(parameter.name, len(places)))
        ):
            parameter.displayOrder = place
        return parameters

    def isLicensed(self):
        return True

    def updateParameters(self, parameters):
        dialog = Dialog(self, parameters)
        show_boxes_in_their_units(dialog)
        list_own_materials(dialog)
        with contextlib.suppress(OSError, RuntimeError, Failure):  # The run says what is wrong
            offer_free_name(dialog)
            places = dialog.destinations()
            for spec, parameter in dialog.each("result_file", "layer"):
                parameter.value = places.get(spec["name"])

    def updateMessages(self, parameters):
        dialog = Dialog(self, parameters)

        def warn(parameter, text):
            if not parameter.hasError():
                parameter.setWarningMessage(text)

        # Data that arcpy cannot open just now is judged again when the tool runs.
        with contextlib.suppress(OSError, RuntimeError):
            for name, fault in faults_of(dialog, is_there):
                parameter = dialog.parameters[name]
                if isinstance(fault, Missing):
                    parameter.setIDMessage("ERROR", VALUE_IS_REQUIRED, parameter.displayName)
                elif not parameter.hasError():
                    parameter.setErrorMessage(fault)
            for name, caution in cautions_of(dialog):
                warn(dialog.parameters[name], caution)
        if lacks_standard(dialog):
            warn(
                dialog.parameters["standard"],
                "With no standard, the rules are those of a research paper, aruga-2005. For a "
                "real road, choose another.",
            )
        try:
            core().find()
            check_settings(dialog)
        except Failure as failure:  # Not an error: the model may be built here and run elsewhere
            warn(next((p for p in parameters if not p.hasError()), parameters[0]), str(failure))

    def execute(self, parameters, messages):
        # Pro's own cancelling stops at the current line, which would leave the child running.
        auto_cancelling, arcpy.env.autoCancelling = arcpy.env.autoCancelling, False
        try:
            with scratch_folder(arcpy.env.scratchFolder) as scratch:
                run(Dialog(self, parameters), messages, scratch)
        except (Failure, arcpy.ExecuteError) as failure:
            # Cancel also makes one of Pro's own tools fail. Raising would print a traceback.
            is_ours = isinstance(failure, Failure)
            messages.addErrorMessage(
                str(failure) if is_ours or not is_cancelled() else "Cancelled."
            )
            if not is_cancelled():
                raise arcpy.ExecuteError(str(failure)) from None
        finally:
            arcpy.ResetProgressor()
            arcpy.env.autoCancelling = auto_cancelling


class Toolbox:
    def __init__(self):
        self.label = "Road Optimizer"
        self.alias = "roadoptimizer"
        self.description = "Forest road design on LiDAR terrain."
        self.tools = list(TOOLS)


# Generated from here on, by scripts/generate.py. Change the declarations in forestroadcore/tools.
# fmt: off
DECLARED = json.loads(r"""{
"protocol": 2, "version": "0.1.0",
"tools": {
  "OptimizeRoad": {"command": "optimize", "label": "Optimize Road", "description": "Search for a low-cost road near a line: plan and profile together.", "parameters": ["dem", "line", "start_design", "out", "out_name", "out_workspace", "standard", "settings", "name", "report", "geometry_max_grade", "geometry_max_adverse_grade", "geometry_min_grade", "geometry_haul_direction", "geometry_min_radius", "geometry_design_speed", "search_corridor", "section_road_width", "section_surfacing_depth", "section_cut_slope", "section_fill_slope", "section_ditch_depth", "rates_currency", "rates_clearing", "rates_excavation", "rates_haul", "rates_compaction", "rates_borrow", "rates_waste", "rates_surfacing", "rates_culvert", "report_units", "overrides", "search_effort", "search", "seed", "time_limit", "threads", "crs", "z_unit", "layer", "name_field", "scheduler", "out_folder", "out_design", "out_report", "out_summary", "out_centerline", "out_stations", "out_intersection_points", "out_structures", "out_footprint", "total_cost", "is_valid", "rates_trucking", "rates_riparian", "rates_sediment", "streams_from_dem", "transport_timber_volume", "soils", "avoid", "streams", "pits", "out_site_reaches", "out_pits_used", "out_drainage", "dem_file", "geometry_min_radius_us", "geometry_design_speed_us", "search_corridor_us", "section_road_width_us", "section_surfacing_depth_us", "section_ditch_depth_us", "rates_clearing_us", "rates_excavation_us", "rates_haul_us", "rates_compaction_us", "rates_borrow_us", "rates_waste_us", "rates_surfacing_us", "rates_culvert_us", "rates_riparian_us", "rates_sediment_us", "reaches", "structures"], "shown": ["dem", "dem_file", "line", "start_design", "out", "out_name", "standard", "geometry_max_grade", "geometry_max_adverse_grade", "geometry_min_grade", "geometry_haul_direction", "geometry_min_radius", "geometry_min_radius_us", "geometry_design_speed", "geometry_design_speed_us", "search_corridor", "search_corridor_us", "section_road_width", "section_road_width_us", "section_surfacing_depth", "section_surfacing_depth_us", "section_cut_slope", "section_fill_slope", "section_ditch_depth", "section_ditch_depth_us", "rates_currency", "rates_clearing", "rates_clearing_us", "rates_excavation", "rates_excavation_us", "rates_haul", "rates_haul_us", "rates_compaction", "rates_compaction_us", "rates_borrow", "rates_borrow_us", "rates_waste", "rates_waste_us", "rates_surfacing", "rates_surfacing_us", "rates_culvert", "rates_culvert_us", "rates_trucking", "rates_riparian", "rates_riparian_us", "rates_sediment", "rates_sediment_us", "streams_from_dem", "transport_timber_volume", "soils", "avoid", "streams", "pits", "reaches", "structures", "search_effort", "search", "seed", "time_limit", "threads", "out_workspace", "name", "report", "settings", "report_units", "overrides", "crs", "z_unit", "layer", "name_field", "scheduler"]},
  "OptimizeProfile": {"command": "profile", "label": "Optimize Profile", "description": "Search for a low-cost profile on a line, whose plan is held.", "parameters": ["dem", "line", "start_design", "out", "out_name@OptimizeProfile", "out_workspace", "standard", "settings", "name", "report", "geometry_max_grade", "geometry_max_adverse_grade", "geometry_min_grade", "geometry_haul_direction", "geometry_min_radius", "geometry_design_speed", "search_corridor", "section_road_width", "section_surfacing_depth", "section_cut_slope", "section_fill_slope", "section_ditch_depth", "rates_currency", "rates_clearing", "rates_excavation", "rates_haul", "rates_compaction", "rates_borrow", "rates_waste", "rates_surfacing", "rates_culvert", "report_units", "overrides", "search_effort", "search", "seed", "time_limit", "threads", "crs", "z_unit", "layer", "name_field", "scheduler", "out_folder", "out_design", "out_report", "out_summary", "out_centerline", "out_stations", "out_intersection_points", "out_structures", "out_footprint", "total_cost", "is_valid", "rates_trucking", "rates_riparian", "rates_sediment", "streams_from_dem", "transport_timber_volume", "soils", "avoid", "streams", "pits", "out_site_reaches", "out_pits_used", "out_drainage", "dem_file", "geometry_min_radius_us", "geometry_design_speed_us", "search_corridor_us", "section_road_width_us", "section_surfacing_depth_us", "section_ditch_depth_us", "rates_clearing_us", "rates_excavation_us", "rates_haul_us", "rates_compaction_us", "rates_borrow_us", "rates_waste_us", "rates_surfacing_us", "rates_culvert_us", "rates_riparian_us", "rates_sediment_us", "reaches", "structures"], "shown": ["dem", "dem_file", "line", "start_design", "out", "out_name", "standard", "geometry_max_grade", "geometry_max_adverse_grade", "geometry_min_grade", "geometry_haul_direction", "geometry_min_radius", "geometry_min_radius_us", "geometry_design_speed", "geometry_design_speed_us", "search_corridor", "search_corridor_us", "section_road_width", "section_road_width_us", "section_surfacing_depth", "section_surfacing_depth_us", "section_cut_slope", "section_fill_slope", "section_ditch_depth", "section_ditch_depth_us", "rates_currency", "rates_clearing", "rates_clearing_us", "rates_excavation", "rates_excavation_us", "rates_haul", "rates_haul_us", "rates_compaction", "rates_compaction_us", "rates_borrow", "rates_borrow_us", "rates_waste", "rates_waste_us", "rates_surfacing", "rates_surfacing_us", "rates_culvert", "rates_culvert_us", "rates_trucking", "rates_riparian", "rates_riparian_us", "rates_sediment", "rates_sediment_us", "streams_from_dem", "transport_timber_volume", "soils", "avoid", "streams", "pits", "reaches", "structures", "search_effort", "search", "seed", "time_limit", "threads", "out_workspace", "name", "report", "settings", "report_units", "overrides", "crs", "z_unit", "layer", "name_field", "scheduler"]},
  "RouteRoad": {"command": "route", "label": "Route Road", "description": "Find a whole road through two or more points, with switchbacks where it needs them.", "parameters": ["dem", "points", "out", "out_name@RouteRoad", "out_workspace", "from_roads", "alternatives", "standard", "settings", "name", "report", "geometry_max_grade", "geometry_max_adverse_grade", "geometry_min_grade", "geometry_haul_direction", "geometry_min_radius", "geometry_design_speed", "search_corridor", "section_road_width", "section_surfacing_depth", "section_cut_slope", "section_fill_slope", "section_ditch_depth", "rates_currency", "rates_clearing", "rates_excavation", "rates_haul", "rates_compaction", "rates_borrow", "rates_waste", "rates_surfacing", "rates_culvert", "report_units", "overrides", "search_effort", "search", "seed", "time_limit", "threads", "crs", "z_unit", "out_folder", "out_design", "out_report", "out_summary", "out_centerline", "out_stations", "out_intersection_points", "out_structures", "out_footprint", "total_cost", "is_valid", "rates_trucking", "rates_riparian", "rates_sediment", "streams_from_dem", "transport_timber_volume", "soils", "avoid", "streams", "pits", "out_site_reaches", "out_pits_used", "out_drainage", "dem_file", "geometry_min_radius_us", "geometry_design_speed_us", "search_corridor_us", "section_road_width_us", "section_surfacing_depth_us", "section_ditch_depth_us", "rates_clearing_us", "rates_excavation_us", "rates_haul_us", "rates_compaction_us", "rates_borrow_us", "rates_waste_us", "rates_surfacing_us", "rates_culvert_us", "rates_riparian_us", "rates_sediment_us", "reaches", "structures"], "shown": ["dem", "dem_file", "points", "out", "out_name", "from_roads", "standard", "geometry_max_grade", "geometry_max_adverse_grade", "geometry_min_grade", "geometry_haul_direction", "geometry_min_radius", "geometry_min_radius_us", "geometry_design_speed", "geometry_design_speed_us", "search_corridor", "search_corridor_us", "section_road_width", "section_road_width_us", "section_surfacing_depth", "section_surfacing_depth_us", "section_cut_slope", "section_fill_slope", "section_ditch_depth", "section_ditch_depth_us", "rates_currency", "rates_clearing", "rates_clearing_us", "rates_excavation", "rates_excavation_us", "rates_haul", "rates_haul_us", "rates_compaction", "rates_compaction_us", "rates_borrow", "rates_borrow_us", "rates_waste", "rates_waste_us", "rates_surfacing", "rates_surfacing_us", "rates_culvert", "rates_culvert_us", "rates_trucking", "rates_riparian", "rates_riparian_us", "rates_sediment", "rates_sediment_us", "streams_from_dem", "transport_timber_volume", "soils", "avoid", "streams", "pits", "reaches", "structures", "alternatives", "search_effort", "search", "seed", "time_limit", "threads", "out_workspace", "name", "report", "settings", "report_units", "overrides", "crs", "z_unit"]},
  "OptimizeManyRoads": {"command": "batch", "label": "Optimize Many Roads", "description": "Design every road in a layer, on all cores.", "parameters": ["dem", "lines", "out", "out_name@OptimizeManyRoads", "out_workspace", "hold_plan", "standard", "settings", "report", "geometry_max_grade", "geometry_max_adverse_grade", "geometry_min_grade", "geometry_haul_direction", "geometry_min_radius", "geometry_design_speed", "search_corridor", "section_road_width", "section_surfacing_depth", "section_cut_slope", "section_fill_slope", "section_ditch_depth", "rates_currency", "rates_clearing", "rates_excavation", "rates_haul", "rates_compaction", "rates_borrow", "rates_waste", "rates_surfacing", "rates_culvert", "report_units", "overrides", "search_effort", "search", "seed", "time_limit", "threads", "crs", "z_unit", "name_field@OptimizeManyRoads", "scheduler", "out_folder", "out_summary@OptimizeManyRoads", "out_centerline", "out_stations", "out_intersection_points", "out_structures", "out_footprint", "total_cost", "is_valid", "rates_trucking", "rates_riparian", "rates_sediment", "streams_from_dem", "transport_timber_volume", "soils", "avoid", "streams", "pits", "out_site_reaches", "out_pits_used", "out_drainage", "dem_file", "geometry_min_radius_us", "geometry_design_speed_us", "search_corridor_us", "section_road_width_us", "section_surfacing_depth_us", "section_ditch_depth_us", "rates_clearing_us", "rates_excavation_us", "rates_haul_us", "rates_compaction_us", "rates_borrow_us", "rates_waste_us", "rates_surfacing_us", "rates_culvert_us", "rates_riparian_us", "rates_sediment_us"], "shown": ["dem", "dem_file", "lines", "out", "out_name", "standard", "geometry_max_grade", "geometry_max_adverse_grade", "geometry_min_grade", "geometry_haul_direction", "geometry_min_radius", "geometry_min_radius_us", "geometry_design_speed", "geometry_design_speed_us", "search_corridor", "search_corridor_us", "section_road_width", "section_road_width_us", "section_surfacing_depth", "section_surfacing_depth_us", "section_cut_slope", "section_fill_slope", "section_ditch_depth", "section_ditch_depth_us", "rates_currency", "rates_clearing", "rates_clearing_us", "rates_excavation", "rates_excavation_us", "rates_haul", "rates_haul_us", "rates_compaction", "rates_compaction_us", "rates_borrow", "rates_borrow_us", "rates_waste", "rates_waste_us", "rates_surfacing", "rates_surfacing_us", "rates_culvert", "rates_culvert_us", "rates_trucking", "rates_riparian", "rates_riparian_us", "rates_sediment", "rates_sediment_us", "streams_from_dem", "transport_timber_volume", "soils", "avoid", "streams", "pits", "hold_plan", "search_effort", "search", "seed", "time_limit", "threads", "out_workspace", "report", "settings", "report_units", "overrides", "crs", "z_unit", "name_field", "scheduler"]},
  "DesignRoadNetwork": {"command": "network", "label": "Design Road Network", "description": "Design the roads, junctions and pads that reach many landings at the least cost.", "parameters": ["dem", "dem_file", "landings", "from_roads@DesignRoadNetwork", "out", "out_name@DesignRoadNetwork", "standard", "geometry_max_grade", "geometry_max_adverse_grade", "geometry_min_grade", "geometry_min_radius", "geometry_min_radius_us", "geometry_design_speed", "geometry_design_speed_us", "search_corridor", "search_corridor_us", "section_road_width", "section_road_width_us", "section_surfacing_depth", "section_surfacing_depth_us", "section_cut_slope", "section_fill_slope", "section_ditch_depth", "section_ditch_depth_us", "rates_currency", "rates_clearing", "rates_clearing_us", "rates_excavation", "rates_excavation_us", "rates_haul", "rates_haul_us", "rates_compaction", "rates_compaction_us", "rates_borrow", "rates_borrow_us", "rates_waste", "rates_waste_us", "rates_surfacing", "rates_surfacing_us", "rates_culvert", "rates_culvert_us", "rates_trucking", "rates_riparian", "rates_riparian_us", "rates_sediment", "rates_sediment_us", "streams_from_dem", "soils", "avoid", "streams", "pits", "search_effort", "search", "seed", "time_limit", "threads", "out_workspace", "name", "report", "settings", "report_units", "overrides", "crs", "z_unit", "name_field@DesignRoadNetwork", "scheduler", "out_folder", "out_report@DesignRoadNetwork", "out_summary@DesignRoadNetwork", "out_centerline", "out_stations", "out_intersection_points", "out_structures", "out_footprint", "out_site_reaches", "out_pits_used", "out_drainage", "out_junctions", "out_landings", "out_unreached", "total_cost", "is_valid"], "shown": ["dem", "dem_file", "landings", "from_roads", "out", "out_name", "standard", "geometry_max_grade", "geometry_max_adverse_grade", "geometry_min_grade", "geometry_min_radius", "geometry_min_radius_us", "geometry_design_speed", "geometry_design_speed_us", "search_corridor", "search_corridor_us", "section_road_width", "section_road_width_us", "section_surfacing_depth", "section_surfacing_depth_us", "section_cut_slope", "section_fill_slope", "section_ditch_depth", "section_ditch_depth_us", "rates_currency", "rates_clearing", "rates_clearing_us", "rates_excavation", "rates_excavation_us", "rates_haul", "rates_haul_us", "rates_compaction", "rates_compaction_us", "rates_borrow", "rates_borrow_us", "rates_waste", "rates_waste_us", "rates_surfacing", "rates_surfacing_us", "rates_culvert", "rates_culvert_us", "rates_trucking", "rates_riparian", "rates_riparian_us", "rates_sediment", "rates_sediment_us", "streams_from_dem", "soils", "avoid", "streams", "pits", "search_effort", "search", "seed", "time_limit", "threads", "out_workspace", "name", "report", "settings", "report_units", "overrides", "crs", "z_unit", "name_field", "scheduler"]},
  "EvaluateDesign": {"command": "evaluate", "label": "Evaluate Design", "description": "Price and check a design.json or LandXML file as it is.", "parameters": ["dem", "design", "out", "out_name@EvaluateDesign", "out_workspace", "standard", "settings", "name", "report", "geometry_max_grade", "geometry_max_adverse_grade", "geometry_min_grade", "geometry_haul_direction", "geometry_min_radius", "geometry_design_speed", "section_road_width", "section_surfacing_depth", "section_cut_slope", "section_fill_slope", "section_ditch_depth", "rates_currency", "rates_clearing", "rates_excavation", "rates_haul", "rates_compaction", "rates_borrow", "rates_waste", "rates_surfacing", "rates_culvert", "report_units", "overrides", "crs", "z_unit", "layer", "out_folder", "out_design", "out_report", "out_summary", "out_centerline", "out_stations", "out_intersection_points", "out_structures", "out_footprint", "total_cost", "is_valid", "rates_trucking", "rates_riparian", "rates_sediment", "streams_from_dem", "transport_timber_volume", "soils", "avoid", "streams", "pits", "out_site_reaches", "out_pits_used", "out_drainage", "dem_file", "geometry_min_radius_us", "geometry_design_speed_us", "section_road_width_us", "section_surfacing_depth_us", "section_ditch_depth_us", "rates_clearing_us", "rates_excavation_us", "rates_haul_us", "rates_compaction_us", "rates_borrow_us", "rates_waste_us", "rates_surfacing_us", "rates_culvert_us", "rates_riparian_us", "rates_sediment_us", "reaches", "structures"], "shown": ["dem", "dem_file", "design", "out", "out_name", "standard", "geometry_max_grade", "geometry_max_adverse_grade", "geometry_min_grade", "geometry_haul_direction", "geometry_min_radius", "geometry_min_radius_us", "geometry_design_speed", "geometry_design_speed_us", "section_road_width", "section_road_width_us", "section_surfacing_depth", "section_surfacing_depth_us", "section_cut_slope", "section_fill_slope", "section_ditch_depth", "section_ditch_depth_us", "rates_currency", "rates_clearing", "rates_clearing_us", "rates_excavation", "rates_excavation_us", "rates_haul", "rates_haul_us", "rates_compaction", "rates_compaction_us", "rates_borrow", "rates_borrow_us", "rates_waste", "rates_waste_us", "rates_surfacing", "rates_surfacing_us", "rates_culvert", "rates_culvert_us", "rates_trucking", "rates_riparian", "rates_riparian_us", "rates_sediment", "rates_sediment_us", "streams_from_dem", "transport_timber_volume", "soils", "avoid", "streams", "pits", "reaches", "structures", "out_workspace", "name", "report", "settings", "report_units", "overrides", "crs", "z_unit", "layer"]},
  "CreateReport": {"command": "report", "label": "Create Report", "description": "Draw the PDF report of a design.json or LandXML file.", "parameters": ["dem", "design", "out@CreateReport", "standard", "settings", "geometry_max_grade", "geometry_max_adverse_grade", "geometry_min_grade", "geometry_haul_direction", "geometry_min_radius", "geometry_design_speed", "section_road_width", "section_surfacing_depth", "section_cut_slope", "section_fill_slope", "section_ditch_depth", "rates_currency", "rates_clearing", "rates_excavation", "rates_haul", "rates_compaction", "rates_borrow", "rates_waste", "rates_surfacing", "rates_culvert", "report_units", "overrides", "crs", "z_unit", "layer", "rates_trucking", "rates_riparian", "rates_sediment", "streams_from_dem", "transport_timber_volume", "soils", "avoid", "streams", "pits", "dem_file", "geometry_min_radius_us", "geometry_design_speed_us", "section_road_width_us", "section_surfacing_depth_us", "section_ditch_depth_us", "rates_clearing_us", "rates_excavation_us", "rates_haul_us", "rates_compaction_us", "rates_borrow_us", "rates_waste_us", "rates_surfacing_us", "rates_culvert_us", "rates_riparian_us", "rates_sediment_us", "reaches", "structures"], "shown": ["dem", "dem_file", "design", "out", "standard", "geometry_max_grade", "geometry_max_adverse_grade", "geometry_min_grade", "geometry_haul_direction", "geometry_min_radius", "geometry_min_radius_us", "geometry_design_speed", "geometry_design_speed_us", "section_road_width", "section_road_width_us", "section_surfacing_depth", "section_surfacing_depth_us", "section_cut_slope", "section_fill_slope", "section_ditch_depth", "section_ditch_depth_us", "rates_currency", "rates_clearing", "rates_clearing_us", "rates_excavation", "rates_excavation_us", "rates_haul", "rates_haul_us", "rates_compaction", "rates_compaction_us", "rates_borrow", "rates_borrow_us", "rates_waste", "rates_waste_us", "rates_surfacing", "rates_surfacing_us", "rates_culvert", "rates_culvert_us", "rates_trucking", "rates_riparian", "rates_riparian_us", "rates_sediment", "rates_sediment_us", "streams_from_dem", "transport_timber_volume", "soils", "avoid", "streams", "pits", "reaches", "structures", "settings", "report_units", "overrides", "crs", "z_unit", "layer"]},
  "ExportDesign": {"command": "export", "label": "Export Design", "description": "Write a design as LandXML, DXF, stakeout, GPS, GIS, surface and quantity files, and a map.", "parameters": ["dem", "design", "out", "out_name@ExportDesign", "formats", "cell_size", "allow_invalid", "standard", "settings", "geometry_max_grade", "geometry_max_adverse_grade", "geometry_min_grade", "geometry_haul_direction", "geometry_min_radius", "geometry_design_speed", "section_road_width", "section_surfacing_depth", "section_cut_slope", "section_fill_slope", "section_ditch_depth", "rates_currency", "rates_clearing", "rates_excavation", "rates_haul", "rates_compaction", "rates_borrow", "rates_waste", "rates_surfacing", "rates_culvert", "report_units", "overrides", "crs", "z_unit", "layer", "out_folder", "out_landxml", "out_drawing", "out_stakeout", "out_gpx", "out_kml", "out_geopackage", "out_surface", "out_quantities", "rates_trucking", "rates_riparian", "rates_sediment", "streams_from_dem", "transport_timber_volume", "soils", "avoid", "streams", "pits", "dem_file", "geometry_min_radius_us", "geometry_design_speed_us", "section_road_width_us", "section_surfacing_depth_us", "section_ditch_depth_us", "rates_clearing_us", "rates_excavation_us", "rates_haul_us", "rates_compaction_us", "rates_borrow_us", "rates_waste_us", "rates_surfacing_us", "rates_culvert_us", "rates_riparian_us", "rates_sediment_us", "out_workspace", "out_location_map", "reaches", "structures"], "shown": ["dem", "dem_file", "design", "out", "out_name", "formats", "standard", "geometry_max_grade", "geometry_max_adverse_grade", "geometry_min_grade", "geometry_haul_direction", "geometry_min_radius", "geometry_min_radius_us", "geometry_design_speed", "geometry_design_speed_us", "section_road_width", "section_road_width_us", "section_surfacing_depth", "section_surfacing_depth_us", "section_cut_slope", "section_fill_slope", "section_ditch_depth", "section_ditch_depth_us", "rates_currency", "rates_clearing", "rates_clearing_us", "rates_excavation", "rates_excavation_us", "rates_haul", "rates_haul_us", "rates_compaction", "rates_compaction_us", "rates_borrow", "rates_borrow_us", "rates_waste", "rates_waste_us", "rates_surfacing", "rates_surfacing_us", "rates_culvert", "rates_culvert_us", "rates_trucking", "rates_riparian", "rates_riparian_us", "rates_sediment", "rates_sediment_us", "streams_from_dem", "transport_timber_volume", "soils", "avoid", "streams", "pits", "reaches", "structures", "out_workspace", "cell_size", "allow_invalid", "settings", "report_units", "overrides", "crs", "z_unit", "layer"]},
  "WriteSettingsFile": {"command": "settings", "label": "Write Settings File", "description": "Print or write a commented settings file.", "parameters": ["out@WriteSettingsFile", "standard", "settings", "geometry_max_grade", "geometry_max_adverse_grade", "geometry_min_grade", "geometry_haul_direction", "geometry_min_radius", "geometry_design_speed", "search_corridor", "section_road_width", "section_surfacing_depth", "section_cut_slope", "section_fill_slope", "section_ditch_depth", "rates_currency", "rates_clearing", "rates_excavation", "rates_haul", "rates_compaction", "rates_borrow", "rates_waste", "rates_surfacing", "rates_culvert", "report_units", "overrides", "search_effort", "rates_trucking", "rates_riparian", "rates_sediment", "streams_from_dem", "transport_timber_volume", "geometry_min_radius_us", "geometry_design_speed_us", "search_corridor_us", "section_road_width_us", "section_surfacing_depth_us", "section_ditch_depth_us", "rates_clearing_us", "rates_excavation_us", "rates_haul_us", "rates_compaction_us", "rates_borrow_us", "rates_waste_us", "rates_surfacing_us", "rates_culvert_us", "rates_riparian_us", "rates_sediment_us", "reaches", "structures"], "shown": ["out", "standard", "geometry_max_grade", "geometry_max_adverse_grade", "geometry_min_grade", "geometry_haul_direction", "geometry_min_radius", "geometry_min_radius_us", "geometry_design_speed", "geometry_design_speed_us", "search_corridor", "search_corridor_us", "section_road_width", "section_road_width_us", "section_surfacing_depth", "section_surfacing_depth_us", "section_cut_slope", "section_fill_slope", "section_ditch_depth", "section_ditch_depth_us", "rates_currency", "rates_clearing", "rates_clearing_us", "rates_excavation", "rates_excavation_us", "rates_haul", "rates_haul_us", "rates_compaction", "rates_compaction_us", "rates_borrow", "rates_borrow_us", "rates_waste", "rates_waste_us", "rates_surfacing", "rates_surfacing_us", "rates_culvert", "rates_culvert_us", "rates_trucking", "rates_riparian", "rates_riparian_us", "rates_sediment", "rates_sediment_us", "streams_from_dem", "transport_timber_volume", "reaches", "structures", "search_effort", "settings", "report_units", "overrides"]},
  "MakeTerrain": {"command": "terrain", "label": "Make Terrain", "description": "Write the ground of a point cloud, a LandXML surface or tiles as one GeoTIFF.", "parameters": ["source", "out@MakeTerrain", "surface", "crs", "z_unit"], "shown": ["source", "out", "surface", "crs", "z_unit"]}
},
"parameters": {
  "dem": {"name": "dem", "label": "Terrain model (DEM)", "role": "raster", "type": "Optional", "needed": true, "datatype": ["GPRasterLayer", "GPMosaicLayer", "DEMosaicDataset", "DEImageServer"]},
  "line": {"name": "line", "label": "Road line", "role": "features", "shapes": ["Polyline", "Point"], "needed": true, "sketch": "line", "datatype": "GPFeatureRecordSetLayer"},
  "start_design": {"role": "file", "name": "start_design", "label": "Or a design to start from", "suffixes": ["json", "xml", "landxml"], "instead_of": "line", "datatype": "DEFile"},
  "out": {"name": "out", "label": "Output location", "role": "folder", "type": "Required", "datatype": "DEFolder"},
  "out_name": {"name": "out_name", "label": "Output name", "role": "folder", "type": "Required", "default": "optimize", "datatype": "GPString"},
  "out_workspace": {"name": "out_workspace", "label": "Workspace for the layers", "role": "folder", "category": "Output", "datatype": "DEWorkspace"},
  "standard": {"name": "standard", "label": "Design standard", "role": "value", "choices": ["aruga-2005", "haul-road", "haul-road-us", "spur"], "datatype": "GPString"},
  "settings": {"name": "settings", "label": "Settings file", "role": "file", "category": "More settings", "suffixes": ["toml"], "datatype": "DEFile"},
  "name": {"name": "name", "label": "Road name", "role": "value", "category": "Output", "datatype": "GPString"},
  "report": {"name": "report", "label": "Write the report", "role": "value", "default": true, "category": "Output", "datatype": "GPBoolean"},
  "geometry_max_grade": {"name": "geometry_max_grade", "label": "Maximum grade (%)", "role": "setting", "key": "geometry.max_grade", "category": "Design rules", "usual": [1.0, 45], "datatype": "GPDouble"},
  "geometry_max_adverse_grade": {"name": "geometry_max_adverse_grade", "label": "Maximum adverse grade (%)", "role": "setting", "key": "geometry.max_adverse_grade", "category": "Design rules", "usual": [1.0, 45], "datatype": "GPDouble"},
  "geometry_min_grade": {"name": "geometry_min_grade", "label": "Minimum grade (%)", "role": "setting", "key": "geometry.min_grade", "category": "Design rules", "usual": [1.0, 20], "datatype": "GPDouble"},
  "geometry_haul_direction": {"name": "geometry_haul_direction", "label": "Haul direction", "role": "setting", "key": "geometry.haul_direction", "category": "Design rules", "choices": ["to-start", "to-end"], "datatype": "GPString"},
  "geometry_min_radius": {"name": "geometry_min_radius", "label": "Minimum radius (m)", "role": "setting", "key": "geometry.min_radius", "category": "Design rules", "usual": [0.0, 5000], "datatype": "GPDouble"},
  "geometry_design_speed": {"name": "geometry_design_speed", "label": "Design speed (km/h)", "role": "setting", "key": "geometry.design_speed", "category": "Design rules", "usual": [0.0, 130], "datatype": "GPDouble"},
  "search_corridor": {"name": "search_corridor", "label": "Corridor each side of the line (m)", "role": "setting", "key": "search.corridor", "category": "Design rules", "usual": [1, 5000], "datatype": "GPDouble"},
  "section_road_width": {"name": "section_road_width", "label": "Road width (m)", "role": "setting", "key": "section.road_width", "category": "Cross section", "usual": [0.0, 30], "datatype": "GPDouble"},
  "section_surfacing_depth": {"name": "section_surfacing_depth", "label": "Surfacing depth (m)", "role": "setting", "key": "section.surfacing_depth", "category": "Cross section", "usual": [0.0, 2], "datatype": "GPDouble"},
  "section_cut_slope": {"name": "section_cut_slope", "label": "Cut slope (H:V)", "role": "setting", "key": "section.cut_slope", "category": "Cross section", "usual": [0.05, 10], "datatype": "GPDouble"},
  "section_fill_slope": {"name": "section_fill_slope", "label": "Fill slope (H:V)", "role": "setting", "key": "section.fill_slope", "category": "Cross section", "usual": [0.05, 10], "datatype": "GPDouble"},
  "section_ditch_depth": {"name": "section_ditch_depth", "label": "Ditch depth (m)", "role": "setting", "key": "section.ditch_depth", "category": "Cross section", "usual": [0.0, 2], "datatype": "GPDouble"},
  "rates_currency": {"name": "rates_currency", "label": "Currency", "role": "setting", "key": "rates.currency", "category": "Rates", "datatype": "GPString"},
  "rates_clearing": {"name": "rates_clearing", "label": "Clearing and grubbing (per ha)", "role": "setting", "key": "rates.clearing", "category": "Rates", "usual": [0.0, 1000000000000.0], "datatype": "GPDouble"},
  "rates_excavation": {"name": "rates_excavation", "label": "Excavation (per m3)", "role": "setting", "key": "rates.excavation", "category": "Rates", "usual": [0.0, 1000000000000.0], "datatype": "GPDouble"},
  "rates_haul": {"name": "rates_haul", "label": "Haul (per m3/km)", "role": "setting", "key": "rates.haul", "category": "Rates", "usual": [0.0, 1000000000000.0], "datatype": "GPDouble"},
  "rates_compaction": {"name": "rates_compaction", "label": "Compaction (per m3)", "role": "setting", "key": "rates.compaction", "category": "Rates", "usual": [0.0, 1000000000000.0], "datatype": "GPDouble"},
  "rates_borrow": {"name": "rates_borrow", "label": "Borrow (per m3)", "role": "setting", "key": "rates.borrow", "category": "Rates", "usual": [0.0, 1000000000000.0], "datatype": "GPDouble"},
  "rates_waste": {"name": "rates_waste", "label": "Waste (per m3)", "role": "setting", "key": "rates.waste", "category": "Rates", "usual": [0.0, 1000000000000.0], "datatype": "GPDouble"},
  "rates_surfacing": {"name": "rates_surfacing", "label": "Surfacing (per m3)", "role": "setting", "key": "rates.surfacing", "category": "Rates", "usual": [0.0, 1000000000000.0], "datatype": "GPDouble"},
  "rates_culvert": {"name": "rates_culvert", "label": "Culvert (per m)", "role": "setting", "key": "rates.culvert", "category": "Rates", "usual": [0.0, 1000000000000.0], "datatype": "GPDouble"},
  "report_units": {"name": "report_units", "label": "Report units", "role": "setting", "key": "report.units", "category": "More settings", "choices": ["auto", "metric", "us"], "datatype": "GPString"},
  "overrides": {"name": "overrides", "label": "Other settings", "role": "overrides", "category": "More settings", "datatype": "GPValueTable"},
  "search_effort": {"name": "search_effort", "label": "Search effort", "role": "setting", "key": "search.effort", "category": "Search", "choices": ["quick", "normal", "thorough"], "datatype": "GPString"},
  "search": {"name": "search", "label": "Search method", "role": "value", "choices": ["default", "paper"], "category": "Search", "datatype": "GPString"},
  "seed": {"name": "seed", "label": "Seed", "role": "value", "default": 0, "minimum": 0, "category": "Search", "datatype": "GPLong"},
  "time_limit": {"name": "time_limit", "label": "Time limit (seconds)", "role": "value", "minimum": 0, "category": "Search", "datatype": "GPDouble"},
  "threads": {"name": "threads", "label": "Processor cores", "role": "value", "minimum": 1, "category": "Search", "datatype": "GPLong"},
  "crs": {"name": "crs", "label": "Coordinate system, where missing", "role": "crs", "category": "Reading the inputs", "datatype": "GPCoordinateSystem"},
  "z_unit": {"name": "z_unit", "label": "Height unit of the DEM", "role": "value", "choices": ["m", "cm", "mm", "ft", "us-ft"], "category": "Reading the inputs", "datatype": "GPString"},
  "layer": {"name": "layer", "label": "Layer or alignment", "role": "value", "category": "Reading the inputs", "datatype": "GPString"},
  "name_field": {"name": "name_field", "label": "Name field", "role": "field", "category": "Many roads", "of": "line", "datatype": "Field"},
  "scheduler": {"name": "scheduler", "label": "Dask scheduler", "role": "value", "category": "Many roads", "datatype": "GPString"},
  "out_folder": {"name": "out_folder", "label": "Output folder", "role": "result_file", "file": "", "direction": "Output", "type": "Derived", "datatype": "DEFolder"},
  "out_design": {"name": "out_design", "label": "Design file", "role": "result_file", "file": "design.json", "guarded": true, "direction": "Output", "type": "Derived", "datatype": "DEFile"},
  "out_report": {"name": "out_report", "label": "Report", "role": "result_file", "file": "report.pdf", "guarded": true, "direction": "Output", "type": "Derived", "datatype": "DEFile"},
  "out_summary": {"name": "out_summary", "label": "Summary", "role": "result_file", "file": "summary.json", "guarded": true, "direction": "Output", "type": "Derived", "datatype": "DEFile"},
  "out_centerline": {"name": "out_centerline", "label": "Centerline", "role": "layer", "file": "centerline.shp", "geometry": "Polyline", "fields": [["name", "String", 80], ["feasible", "Integer", 4], ["violations", "Integer", 4], ["length", "Double", 8], ["length_m", "Double", 8], ["max_grade", "Double", 8], ["cut_m3", "Double", 8], ["fill_m3", "Double", 8], ["borrow_m3", "Double", 8], ["waste_m3", "Double", 8], ["build_cost", "Double", 8], ["maint_cost", "Double", 8], ["truck_cost", "Double", 8], ["site_cost", "Double", 8], ["total_cost", "Double", 8], ["sediment_t", "Double", 8], ["unit", "String", 80], ["z_unit", "String", 80], ["topsoil_m3", "Double", 8], ["warnings", "Integer", 4]], "direction": "Output", "type": "Derived", "datatype": "DEFeatureClass"},
  "out_stations": {"name": "out_stations", "label": "Stations", "role": "layer", "file": "stations.shp", "geometry": "Point", "fields": [["name", "String", 80], ["station", "Double", 8], ["sta_text", "String", 80], ["label", "String", 80], ["road_z", "Double", 8], ["ground_z", "Double", 8], ["cut_fill", "Double", 8], ["grade", "Double", 8], ["left_off", "Double", 8], ["left_z", "Double", 8], ["right_off", "Double", 8], ["right_z", "Double", 8], ["cut_m2", "Double", 8], ["fill_m2", "Double", 8], ["material", "String", 80], ["rock_m2", "Double", 8], ["unit", "String", 80], ["z_unit", "String", 80], ["left_clr", "Double", 8], ["right_clr", "Double", 8]], "direction": "Output", "type": "Derived", "datatype": "DEFeatureClass"},
  "out_intersection_points": {"name": "out_intersection_points", "label": "Intersection points", "role": "layer", "file": "intersection_points.shp", "geometry": "Point", "fields": [["name", "String", 80], ["number", "Integer", 4], ["radius", "Double", 8], ["deflection", "Double", 8], ["turn", "String", 80], ["tangent", "Double", 8], ["length", "Double", 8], ["pc_station", "Double", 8], ["pt_station", "Double", 8], ["widening", "Double", 8], ["sight_dist", "Double", 8], ["unit", "String", 80]], "direction": "Output", "type": "Derived", "datatype": "DEFeatureClass"},
  "out_structures": {"name": "out_structures", "label": "Structures", "role": "layer", "file": "structures.shp", "geometry": "Point", "fields": [["name", "String", 80], ["kind", "String", 80], ["label", "String", 80], ["station", "Double", 8], ["sta_text", "String", 80], ["length", "Double", 8], ["size", "Double", 8], ["side", "String", 80], ["stream", "String", 80], ["skew", "Double", 8], ["invert_z", "Double", 8], ["cover", "Double", 8], ["remark", "String", 80], ["unit", "String", 80], ["z_unit", "String", 80], ["inlet_z", "Double", 8], ["outlet_z", "Double", 8], ["fall", "Double", 8], ["catch_ha", "Double", 8], ["ditch_len", "Double", 8], ["engineer", "Integer", 4], ["note", "String", 80]], "direction": "Output", "type": "Derived", "datatype": "DEFeatureClass"},
  "out_footprint": {"name": "out_footprint", "label": "Footprint", "role": "layer", "file": "footprint.shp", "geometry": "Polygon", "fields": [["name", "String", 80], ["area_m2", "Double", 8]], "direction": "Output", "type": "Derived", "datatype": "DEFeatureClass"},
  "total_cost": {"name": "total_cost", "label": "Total cost", "role": "result_value", "direction": "Output", "type": "Derived", "datatype": "GPDouble"},
  "is_valid": {"name": "is_valid", "label": "Design is valid", "role": "result_value", "direction": "Output", "type": "Derived", "datatype": "GPBoolean"},
  "rates_trucking": {"name": "rates_trucking", "label": "Log truck (per h)", "role": "setting", "key": "rates.trucking", "category": "Rates", "usual": [0.0, 1000000000000.0], "datatype": "GPDouble"},
  "rates_riparian": {"name": "rates_riparian", "label": "Riparian buffer charge (per ha)", "role": "setting", "key": "rates.riparian", "category": "Rates", "usual": [0.0, 1000000000000.0], "datatype": "GPDouble"},
  "rates_sediment": {"name": "rates_sediment", "label": "Sediment charge (per t)", "role": "setting", "key": "rates.sediment", "category": "Rates", "usual": [0.0, 1000000000000.0], "datatype": "GPDouble"},
  "streams_from_dem": {"name": "streams_from_dem", "label": "Find streams from the DEM", "role": "setting", "key": "streams.from_dem", "category": "Site layers", "choices": ["yes", "no"], "datatype": "GPString"},
  "transport_timber_volume": {"name": "transport_timber_volume", "label": "Timber volume (m3)", "role": "setting", "key": "transport.timber_volume", "category": "Site layers", "usual": [0.0, 1000000000.0], "datatype": "GPDouble"},
  "soils": {"name": "soils", "label": "Soils", "role": "features_or_raster", "category": "Site layers", "datatype": ["GPFeatureLayer", "GPRasterLayer"]},
  "avoid": {"name": "avoid", "label": "Ground to avoid", "role": "features", "category": "Site layers", "multiple": true, "datatype": "GPFeatureLayer"},
  "streams": {"name": "streams", "label": "Streams", "role": "features", "category": "Site layers", "multiple": true, "datatype": "GPFeatureLayer"},
  "pits": {"name": "pits", "label": "Pits and waste sites", "role": "features", "category": "Site layers", "multiple": true, "datatype": "GPFeatureLayer"},
  "out_site_reaches": {"name": "out_site_reaches", "label": "Site reaches", "role": "layer", "file": "site_reaches.shp", "geometry": "Polyline", "fields": [["name", "String", 80], ["kind", "String", 80], ["label", "String", 80], ["from_sta", "Double", 8], ["to_sta", "Double", 8], ["amount", "Double", 8], ["measure", "String", 80], ["unit", "String", 80], ["z_unit", "String", 80], ["note", "String", 80]], "direction": "Output", "type": "Derived", "datatype": "DEFeatureClass"},
  "out_pits_used": {"name": "out_pits_used", "label": "Pits used", "role": "layer", "file": "pits_used.shp", "geometry": "Point", "fields": [["name", "String", 80], ["kind", "String", 80], ["label", "String", 80], ["volume_m3", "Double", 8], ["limit_m3", "Double", 8], ["station", "Double", 8], ["distance", "Double", 8], ["unit", "String", 80]], "direction": "Output", "type": "Derived", "datatype": "DEFeatureClass"},
  "out_drainage": {"name": "out_drainage", "label": "Drainage", "role": "layer", "file": "drainage.shp", "geometry": "Polyline", "fields": [["name", "String", 80], ["kind", "String", 80], ["label", "String", 80], ["station", "Double", 8], ["length", "Double", 8], ["size", "Double", 8], ["fall", "Double", 8], ["unit", "String", 80], ["z_unit", "String", 80]], "direction": "Output", "type": "Derived", "datatype": "DEFeatureClass"},
  "dem_file": {"name": "dem_file", "label": "Or a point cloud, surface or tiles", "role": "ground_file", "instead_of": "dem", "datatype": ["DEFile", "DEFolder"]},
  "geometry_min_radius_us": {"name": "geometry_min_radius_us", "label": "Minimum radius (ft)", "role": "setting", "key": "geometry.min_radius", "category": "Design rules", "usual": [0.0, 16404.199475], "unit": "ft", "metric": "geometry_min_radius", "datatype": "GPDouble"},
  "geometry_design_speed_us": {"name": "geometry_design_speed_us", "label": "Design speed (mph)", "role": "setting", "key": "geometry.design_speed", "category": "Design rules", "usual": [0.0, 80.778255], "unit": "mph", "metric": "geometry_design_speed", "datatype": "GPDouble"},
  "search_corridor_us": {"name": "search_corridor_us", "label": "Corridor each side of the line (ft)", "role": "setting", "key": "search.corridor", "category": "Design rules", "usual": [3.28084, 16404.199475], "unit": "ft", "metric": "search_corridor", "datatype": "GPDouble"},
  "section_road_width_us": {"name": "section_road_width_us", "label": "Road width (ft)", "role": "setting", "key": "section.road_width", "category": "Cross section", "usual": [0.0, 98.425197], "unit": "ft", "metric": "section_road_width", "datatype": "GPDouble"},
  "section_surfacing_depth_us": {"name": "section_surfacing_depth_us", "label": "Surfacing depth (in)", "role": "setting", "key": "section.surfacing_depth", "category": "Cross section", "usual": [0.0, 78.740157], "unit": "in", "metric": "section_surfacing_depth", "datatype": "GPDouble"},
  "section_ditch_depth_us": {"name": "section_ditch_depth_us", "label": "Ditch depth (ft)", "role": "setting", "key": "section.ditch_depth", "category": "Cross section", "usual": [0.0, 6.56168], "unit": "ft", "metric": "section_ditch_depth", "datatype": "GPDouble"},
  "rates_clearing_us": {"name": "rates_clearing_us", "label": "Clearing and grubbing (per acre)", "role": "setting", "key": "rates.clearing", "category": "Rates", "usual": [0.0, 404685642240.00006], "unit": "/acre", "metric": "rates_clearing", "datatype": "GPDouble"},
  "rates_excavation_us": {"name": "rates_excavation_us", "label": "Excavation (per yd3)", "role": "setting", "key": "rates.excavation", "category": "Rates", "usual": [0.0, 764554857984.0002], "unit": "/yd3", "metric": "rates_excavation", "datatype": "GPDouble"},
  "rates_haul_us": {"name": "rates_haul_us", "label": "Haul (per yd3/mi)", "role": "setting", "key": "rates.haul", "category": "Rates", "usual": [0.0, 1230431773367.4028], "unit": "/yd3/mi", "metric": "rates_haul", "datatype": "GPDouble"},
  "rates_compaction_us": {"name": "rates_compaction_us", "label": "Compaction (per yd3)", "role": "setting", "key": "rates.compaction", "category": "Rates", "usual": [0.0, 764554857984.0002], "unit": "/yd3", "metric": "rates_compaction", "datatype": "GPDouble"},
  "rates_borrow_us": {"name": "rates_borrow_us", "label": "Borrow (per yd3)", "role": "setting", "key": "rates.borrow", "category": "Rates", "usual": [0.0, 764554857984.0002], "unit": "/yd3", "metric": "rates_borrow", "datatype": "GPDouble"},
  "rates_waste_us": {"name": "rates_waste_us", "label": "Waste (per yd3)", "role": "setting", "key": "rates.waste", "category": "Rates", "usual": [0.0, 764554857984.0002], "unit": "/yd3", "metric": "rates_waste", "datatype": "GPDouble"},
  "rates_surfacing_us": {"name": "rates_surfacing_us", "label": "Surfacing (per yd3)", "role": "setting", "key": "rates.surfacing", "category": "Rates", "usual": [0.0, 764554857984.0002], "unit": "/yd3", "metric": "rates_surfacing", "datatype": "GPDouble"},
  "rates_culvert_us": {"name": "rates_culvert_us", "label": "Culvert (per ft)", "role": "setting", "key": "rates.culvert", "category": "Rates", "usual": [0.0, 304800000000.00006], "unit": "/ft", "metric": "rates_culvert", "datatype": "GPDouble"},
  "rates_riparian_us": {"name": "rates_riparian_us", "label": "Riparian buffer charge (per acre)", "role": "setting", "key": "rates.riparian", "category": "Rates", "usual": [0.0, 404685642240.00006], "unit": "/acre", "metric": "rates_riparian", "datatype": "GPDouble"},
  "rates_sediment_us": {"name": "rates_sediment_us", "label": "Sediment charge (per short-ton)", "role": "setting", "key": "rates.sediment", "category": "Rates", "usual": [0.0, 907184740000.0], "unit": "/short-ton", "metric": "rates_sediment", "datatype": "GPDouble"},
  "reaches": {"name": "reaches", "label": "Reaches", "role": "rows", "category": "Engineer's decisions", "datatype": "GPTableView"},
  "structures": {"name": "structures", "label": "Structures to place or forbid", "role": "rows", "category": "Engineer's decisions", "datatype": "GPTableView"},
  "out_name@OptimizeProfile": {"name": "out_name", "label": "Output name", "role": "folder", "type": "Required", "default": "profile", "datatype": "GPString"},
  "points": {"name": "points", "label": "Points", "role": "features", "shapes": ["Point", "Multipoint"], "needed": true, "type": "Required", "sketch": "points", "datatype": "GPFeatureRecordSetLayer"},
  "out_name@RouteRoad": {"name": "out_name", "label": "Output name", "role": "folder", "type": "Required", "default": "route", "datatype": "GPString"},
  "from_roads": {"name": "from_roads", "label": "Existing roads to start from", "role": "features", "datatype": "GPFeatureLayer"},
  "alternatives": {"name": "alternatives", "label": "Alternatives", "role": "value", "default": 1, "minimum": 1, "category": "Search", "datatype": "GPLong"},
  "lines": {"name": "lines", "label": "Road lines", "role": "features", "shapes": ["Polyline", "Point"], "needed": true, "type": "Required", "sketch": "line", "datatype": "GPFeatureRecordSetLayer"},
  "out_name@OptimizeManyRoads": {"name": "out_name", "label": "Output name", "role": "folder", "type": "Required", "default": "batch", "datatype": "GPString"},
  "hold_plan": {"name": "hold_plan", "label": "Hold the plans", "role": "value", "default": false, "category": "Search", "datatype": "GPBoolean"},
  "name_field@OptimizeManyRoads": {"name": "name_field", "label": "Name field", "role": "field", "category": "Many roads", "of": "lines", "datatype": "Field"},
  "out_summary@OptimizeManyRoads": {"name": "out_summary", "label": "Summary", "role": "result_file", "file": "summary.json", "direction": "Output", "type": "Derived", "datatype": "DEFile"},
  "landings": {"name": "landings", "label": "Landings", "role": "features", "shapes": ["Point", "Multipoint", "Polygon"], "needed": true, "type": "Required", "sketch": "points", "datatype": "GPFeatureRecordSetLayer"},
  "from_roads@DesignRoadNetwork": {"name": "from_roads", "label": "Existing roads", "role": "features", "needed": true, "type": "Required", "datatype": "GPFeatureLayer"},
  "out_name@DesignRoadNetwork": {"name": "out_name", "label": "Output name", "role": "folder", "type": "Required", "default": "network", "datatype": "GPString"},
  "name_field@DesignRoadNetwork": {"name": "name_field", "label": "Name field", "role": "field", "category": "Many roads", "of": "landings", "datatype": "Field"},
  "out_report@DesignRoadNetwork": {"name": "out_report", "label": "Report", "role": "result_file", "file": "report.pdf", "direction": "Output", "type": "Derived", "datatype": "DEFile"},
  "out_summary@DesignRoadNetwork": {"name": "out_summary", "label": "Summary", "role": "result_file", "file": "summary.json", "direction": "Output", "type": "Derived", "datatype": "DEFile"},
  "out_junctions": {"name": "out_junctions", "label": "Junctions", "role": "layer", "file": "junctions.shp", "geometry": "Point", "fields": [["name", "String", 80], ["label", "String", 80], ["trunk", "String", 80], ["station", "Double", 8], ["sta_text", "String", 80], ["side", "String", 80], ["angle", "Double", 8], ["trunk_grd", "Double", 8], ["grade", "Double", 8], ["radius", "Double", 8], ["pipe_len", "Double", 8], ["stage", "Integer", 4], ["unit", "String", 80], ["z_unit", "String", 80]], "direction": "Output", "type": "Derived", "datatype": "DEFeatureClass"},
  "out_landings": {"name": "out_landings", "label": "Landings", "role": "layer", "file": "landings.shp", "geometry": "Polygon", "fields": [["name", "String", 80], ["label", "String", 80], ["volume_m3", "Double", 8], ["width", "Double", 8], ["length", "Double", 8], ["pad_z", "Double", 8], ["pad_cost", "Double", 8], ["share_cost", "Double", 8], ["cost_m3", "Double", 8], ["unit", "String", 80], ["z_unit", "String", 80]], "direction": "Output", "type": "Derived", "datatype": "DEFeatureClass"},
  "out_unreached": {"name": "out_unreached", "label": "Unreached", "role": "layer", "file": "unreached.shp", "geometry": "Point", "fields": [["name", "String", 80], ["volume_m3", "Double", 8], ["reason", "String", 80]], "direction": "Output", "type": "Derived", "datatype": "DEFeatureClass"},
  "design": {"name": "design", "label": "Design", "role": "file", "suffixes": ["json", "xml", "landxml"], "type": "Required", "datatype": "DEFile"},
  "out_name@EvaluateDesign": {"name": "out_name", "label": "Output name", "role": "folder", "type": "Required", "default": "evaluate", "datatype": "GPString"},
  "out@CreateReport": {"name": "out", "label": "Output report", "role": "out_file", "direction": "Output", "suffixes": ["pdf"], "type": "Required", "datatype": "DEFile"},
  "out_name@ExportDesign": {"name": "out_name", "label": "Output name", "role": "folder", "type": "Required", "default": "export", "datatype": "GPString"},
  "formats": {"name": "formats", "label": "Formats", "role": "value", "choices": ["landxml", "dxf", "csv", "gpx", "kml", "gpkg", "geotiff", "xlsx", "pdf"], "multiple": true, "datatype": "GPString"},
  "cell_size": {"name": "cell_size", "label": "Cell size of the surface (metres)", "role": "value", "minimum": 0.05, "category": "Output", "datatype": "GPDouble"},
  "allow_invalid": {"name": "allow_invalid", "label": "Export even if a rule is broken", "role": "value", "default": false, "category": "Output", "datatype": "GPBoolean"},
  "out_landxml": {"name": "out_landxml", "label": "LandXML alignment", "role": "result_file", "file": "alignment.xml", "direction": "Output", "type": "Derived", "datatype": "DEFile"},
  "out_drawing": {"name": "out_drawing", "label": "DXF drawing", "role": "result_file", "file": "drawing.dxf", "direction": "Output", "type": "Derived", "datatype": "DEFile"},
  "out_stakeout": {"name": "out_stakeout", "label": "Stakeout table", "role": "result_file", "file": "stakeout.csv", "direction": "Output", "type": "Derived", "datatype": "DEFile"},
  "out_gpx": {"name": "out_gpx", "label": "Stakeout for GPS", "role": "result_file", "file": "stakeout.gpx", "direction": "Output", "type": "Derived", "datatype": "DEFile"},
  "out_kml": {"name": "out_kml", "label": "KML", "role": "result_file", "file": "road.kml", "direction": "Output", "type": "Derived", "datatype": "DEFile"},
  "out_geopackage": {"name": "out_geopackage", "label": "GeoPackage", "role": "result_file", "file": "road.gpkg", "direction": "Output", "type": "Derived", "datatype": "DEFile"},
  "out_surface": {"name": "out_surface", "label": "Finished ground", "role": "result_file", "file": "surface.tif", "direction": "Output", "type": "Derived", "copied": true, "datatype": "DERasterDataset"},
  "out_quantities": {"name": "out_quantities", "label": "Quantities", "role": "result_file", "file": "quantities.xlsx", "direction": "Output", "type": "Derived", "datatype": "DEFile"},
  "out_location_map": {"name": "out_location_map", "label": "Location map", "role": "result_file", "file": "location-map.pdf", "direction": "Output", "type": "Derived", "datatype": "DEFile"},
  "out@WriteSettingsFile": {"name": "out", "label": "Output settings file", "role": "out_file", "direction": "Output", "suffixes": ["toml"], "type": "Required", "datatype": "DEFile"},
  "source": {"name": "source", "label": "Point cloud, surface or tiles", "role": "file", "type": "Required", "datatype": ["DEFile", "DEFolder"]},
  "out@MakeTerrain": {"name": "out", "label": "Output DEM", "role": "out_file", "direction": "Output", "suffixes": ["tif", "tiff"], "type": "Required", "datatype": "DERasterDataset"},
  "surface": {"name": "surface", "label": "Surface", "role": "value", "category": "Reading the inputs", "datatype": "GPString"}
},
"us_standards": ["haul-road-us"],
"settings": ["geometry.design_speed", "geometry.lanes", "geometry.reaction_time", "geometry.braking_friction", "geometry.side_friction", "geometry.superelevation", "geometry.min_radius", "geometry.min_tangent", "geometry.min_curve_length", "geometry.curve_spans_sight_distance", "geometry.constant_grade_on_curves", "geometry.min_grade", "geometry.max_grade", "geometry.max_adverse_grade", "geometry.haul_direction", "geometry.max_pitch_grade", "geometry.max_adverse_pitch_grade", "geometry.max_pitch_length", "geometry.sustained_length", "geometry.max_end_grade", "geometry.end_length", "geometry.max_switchback_grade", "geometry.switchback_radius", "geometry.switchback_turn", "geometry.switchback_length", "geometry.max_grade_break", "geometry.min_vertical_curve", "geometry.continuous_sight", "geometry.eye_height", "geometry.object_height", "geometry.headlight_height", "geometry.headlight_angle", "section.road_width", "section.shape", "section.cross_slope", "section.max_outsloped_grade", "section.surfacing_depth", "section.surfacing_slope", "section.cut_slope", "section.fill_slope", "section.ditch_depth", "section.ditch_width", "section.max_slope_reach", "section.max_cut_height", "section.max_fill_height", "section.full_bench_slope", "section.sliver_height", "section.sliver_ratio", "section.bench_slope", "section.curve_widening", "section.min_lane_width", "section.sight_clearance", "section.sight_line_height", "section.turnouts", "section.turnout_spacing", "section.turnout_width", "section.turnout_length", "section.turnout_taper", "section.max_turnout_grade", "section.dead_end", "section.turnaround_width", "section.turnaround_length", "section.turnaround_reach", "section.max_turnaround_grade", "section.turnaround_inner_edge", "section.clearing_margin", "vehicle.kind", "vehicle.tractor_wheelbase", "vehicle.trailer_wheelbase", "vehicle.second_trailer_wheelbase", "vehicle.stinger_length", "vehicle.bunk_spacing", "drainage.cross_drain_spacing", "drainage.culvert_diameter", "drainage.culvert_projection", "drainage.riprap_per_culvert", "drainage.follow_water", "drainage.least_draw", "drainage.max_pond_depth", "drainage.pipe_cover", "drainage.pipe_fall", "drainage.pipe_skew", "drainage.pipe_length_step", "drainage.max_pipe_sinking", "drainage.outlet_fall", "drainage.outlet_width", "drainage.max_outlet_length", "drainage.max_outlet_depth", "earthwork.topsoil_depth", "earthwork.shrinkage", "earthwork.swell", "earthwork.borrow_distance", "earthwork.waste_distance", "earthwork.water_content", "maintenance.life", "maintenance.discount_rate", "maintenance.rock_replacement_depth", "maintenance.rock_replacement_interval", "maintenance.grading_interval", "maintenance.culvert_cleaning_interval", "maintenance.ditch_cleaning_interval", "maintenance.brushing_interval", "rates.currency", "rates.staking", "rates.clearing", "rates.topsoil", "rates.benching", "rates.excavation", "rates.haul", "rates.compaction", "rates.borrow", "rates.waste", "rates.culvert", "rates.riprap", "rates.outlet_ditch", "rates.soakaway", "rates.rolling_dip", "rates.erosion_control", "rates.mobilisation", "rates.rock_haul", "rates.surfacing", "rates.watering", "rates.seeding", "rates.rock_replacement", "rates.grading", "rates.culvert_cleaning", "rates.ditch_cleaning", "rates.brushing", "rates.stream_structure", "rates.sidecast", "rates.trucking", "rates.riparian", "rates.sediment", "bid.mobilisation", "bid.rock_haul_distance", "bid.erosion_control", "bid.items", "setting_out.length_step", "setting_out.grade_step", "setting_out.least_grade_change", "setting_out.least_stake_gap", "setting_out.stake_extremes", "soils.class_field", "soils.depth_field", "avoid.price_field", "avoid.buffer", "streams.from_dem", "streams.flow", "streams.slope_reach", "streams.least_catchment", "streams.catchment_reach", "streams.talbot", "streams.size_field", "streams.class_field", "streams.size_by_class", "streams.default_diameter", "streams.pipe_rates", "streams.largest_pipe", "streams.min_cover", "streams.cover_ratio", "streams.structure_height", "streams.max_skew", "streams.bed_search", "streams.shared_within", "streams.riparian_width", "pits.overflow_distance", "pits.sidecast", "pits.sidecast_slope", "transport.timber_volume", "transport.years", "transport.load", "transport.loaded_mass", "transport.empty_mass", "transport.wheel_power", "transport.brake_power", "transport.rolling_resistance", "sediment.base_rate", "sediment.unsurfaced_factor", "sediment.delivery", "search.method", "search.effort", "search.corridor", "search.line_tolerance", "search.min_grade_length", "search.section_spacing", "search.iterations", "search.max_grade_points", "search.stride", "search.station_spacing", "search.tenure", "search.refining_iterations", "route.margin", "route.waypoint_tolerance", "route.separation", "route.max_shared", "junction.min_angle", "junction.turning_radius", "junction.max_trunk_grade", "junction.spacing", "junction.way_out", "junction.trunk", "junction.trunk_width", "junction.trunk_is_built", "landing.width", "landing.length", "landing.max_slope", "landing.volume_field", "network.spur_volume", "network.drafts", "network.layouts", "hold.start_elevation", "hold.end_elevation", "hold.start_bearing", "hold.end_bearing", "hold.start_grade", "hold.end_grade", "hold.intersection_points", "hold.through_points", "hold.waypoints", "hold.through_tolerance", "hold.decision_tolerance", "stations.section_spacing", "stations.stake_spacing", "report.units", "report.paper", "report.sheets", "report.blank_prices", "report.project", "report.organisation", "report.designer", "report.drawing_number", "report.date", "report.logo", "report.font", "report.notes", "report.plan_scale", "report.section_scale", "materials.common.excavation", "materials.common.cut_slope", "materials.common.fill_slope", "materials.common.shrinkage", "materials.common.swell", "materials.common.usable", "materials.common.rock_depth", "materials.common.rock", "materials.common.erodibility", "materials.common.classes", "materials.rock.excavation", "materials.rock.cut_slope", "materials.rock.fill_slope", "materials.rock.shrinkage", "materials.rock.swell", "materials.rock.usable", "materials.rock.rock_depth", "materials.rock.rock", "materials.rock.erodibility", "materials.rock.classes", "materials.rippable.excavation", "materials.rippable.cut_slope", "materials.rippable.fill_slope", "materials.rippable.shrinkage", "materials.rippable.swell", "materials.rippable.usable", "materials.rippable.rock_depth", "materials.rippable.rock", "materials.rippable.erodibility", "materials.rippable.classes", "materials.sand.excavation", "materials.sand.cut_slope", "materials.sand.fill_slope", "materials.sand.shrinkage", "materials.sand.swell", "materials.sand.usable", "materials.sand.rock_depth", "materials.sand.rock", "materials.sand.erodibility", "materials.sand.classes", "materials.clay.excavation", "materials.clay.cut_slope", "materials.clay.fill_slope", "materials.clay.shrinkage", "materials.clay.swell", "materials.clay.usable", "materials.clay.rock_depth", "materials.clay.rock", "materials.clay.erodibility", "materials.clay.classes", "materials.organic.excavation", "materials.organic.cut_slope", "materials.organic.fill_slope", "materials.organic.shrinkage", "materials.organic.swell", "materials.organic.usable", "materials.organic.rock_depth", "materials.organic.rock", "materials.organic.erodibility", "materials.organic.classes"]
}""")  # noqa: E501


class OptimizeRoad(Tool):
    pass


class OptimizeProfile(Tool):
    pass


class RouteRoad(Tool):
    pass


class OptimizeManyRoads(Tool):
    pass


class DesignRoadNetwork(Tool):
    pass


class EvaluateDesign(Tool):
    pass


class CreateReport(Tool):
    pass


class ExportDesign(Tool):
    pass


class WriteSettingsFile(Tool):
    pass


class MakeTerrain(Tool):
    pass


TOOLS = (
    OptimizeRoad,
    OptimizeProfile,
    RouteRoad,
    OptimizeManyRoads,
    DesignRoadNetwork,
    EvaluateDesign,
    CreateReport,
    ExportDesign,
    WriteSettingsFile,
    MakeTerrain,
)
