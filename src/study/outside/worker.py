"""Calls a user's function for scedlab, once for each message. `worker.rs` is the other end."""

from __future__ import annotations

import inspect
import json
import math
import os
import random
import signal
import sys
import threading
import time
import traceback
import types
from collections.abc import Callable, Mapping
from typing import Any

WANTED = "return (dispatch_mw, participation), or the indices of the scenarios to keep"

# The function may print and read as it likes, so the pipes move out of its way.
inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")


class Refusal(Exception):
    """A fault whose message is complete as it is."""


def say(kind: str, **contents: object) -> None:
    # It starts on a line of its own, whatever was printed before this script ran.
    outbox.write("\n" + json.dumps({kind: contents}) + "\n")
    outbox.flush()


def hear() -> tuple[dict[str, Any], dict[str, Any]]:
    """A message and its arrays."""
    import numpy as np

    line = inbox.readline()
    if not line:
        os._exit(0)
    header = json.loads(line)
    arrays = {
        name: np.frombuffer(bytearray(inbox.read(8 * math.prod(shape)))).reshape(shape)
        for name, shape in header["arrays"]
    }
    return header, arrays


def end_with(parent: int) -> None:
    """A function that never returns must not outlive a scedlab that was killed."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(0)


def module_of(name: str, path: str, source: str) -> types.ModuleType:
    module = sys.modules[name] = types.ModuleType(name)
    module.__file__ = path
    exec(compile(source, path, "exec", dont_inherit=True), module.__dict__)  # noqa: S102
    return module


def describe(error: BaseException, name: str, path: str) -> str:
    """With the last line of the user's file that it passed through."""
    if isinstance(error, Refusal):
        message = f"{name}: {error}"
    else:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == path]
        line = error.lineno if isinstance(error, SyntaxError) and error.filename == path else (lines or [None])[-1]
        text = error.msg if isinstance(error, SyntaxError) else str(error)
        message = f"{name}{f', line {line}' if line else ''}: {type(error).__name__}{f': {text}' if text else ''}"
    if isinstance(error, ModuleNotFoundError):
        message += f"; install it for {sys.executable}, or name another Python in SCEDLAB_PYTHON"
    return " ".join(message.encode(errors="replace").decode().split())[:2000]


def numbers(values: object, what: str) -> list[float]:
    import numpy as np

    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise Refusal(f"its {what} is a {type(values).__name__}; give numbers, such as a variable's `.value`") from None
    if array.size not in array.shape or not np.isfinite(array).all():
        raise Refusal(f"its {what} must be a list of finite numbers, with one for each unit")
    return [float(number) for number in array.ravel()]


def report(answer: Any, model: Any, scenarios: int, seconds: float) -> None:  # noqa: ANN401
    import numpy as np

    if isinstance(answer, Mapping) or hasattr(answer, "columns"):
        if not ("dispatch_mw" in answer and "participation" in answer):
            raise Refusal("its table lacks `dispatch_mw` or `participation`; give both")
        if "row" in answer and not np.array_equal(answer["row"], model.row):
            raise Refusal("its column `row` differs from `model.row`; give the units in that order")
        answer = answer["dispatch_mw"], answer["participation"]
    if isinstance(answer, tuple | list) and len(answer) == 2 and not any(np.isscalar(part) for part in answer):
        if all(part is None for part in answer):
            return say("no_dispatch", seconds=seconds)
        set_points, participation = numbers(answer[0], "dispatch_mw"), numbers(answer[1], "participation")
        return say("dispatch", set_points=set_points, participation=participation, seconds=seconds)
    return say("keep", indices=indices(answer, scenarios), seconds=seconds)


def indices(answer: Any, scenarios: int) -> list[int]:  # noqa: ANN401
    """Of the scenarios to keep, rising."""
    import numpy as np

    if isinstance(answer, tuple | list) and not all(map(np.isscalar, answer)):
        # `np.where` gives a tuple of one.
        if len(answer) > 1:
            raise Refusal(f"it returns {len(answer)} things; {WANTED}")
        answer = answer[0]
    kept = np.asarray(list(answer) if isinstance(answer, set | frozenset) else answer)
    if kept.shape == (0,):
        raise Refusal("it keeps no scenario; keep at least one")
    if kept.ndim == 0:
        raise Refusal(f"it returns {answer!r:.60}; {WANTED}")
    if kept.size not in kept.shape or kept.dtype.kind not in "biu":
        raise Refusal(f"it returns an array of {kept.dtype} with the shape {kept.shape}; {WANTED}")
    kept = kept.ravel()
    if len(kept) == scenarios > 2 and np.isin(kept, [0, 1]).all():
        kept = kept.astype(bool)
    if kept.dtype.kind == "b":
        if len(kept) != scenarios:
            raise Refusal(f"its mask has {len(kept)} entries; give one for each of the {scenarios} scenarios")
        return indices(np.flatnonzero(kept), scenarios)
    if kept.min() < 0 or kept.max() >= scenarios:
        raise Refusal(f"it keeps indices from {kept.min()} to {kept.max()}; count from 0 to {scenarios - 1}")
    return [int(index) for index in np.unique(kept)]


def call(function: Callable[..., object], models: types.ModuleType) -> None:
    import numpy as np

    header, arrays = hear()
    talking = threading.Lock()

    def lines(rows: list[int] | None, outage: int | None) -> dict[str, Any]:
        with talking:
            say("lines", rows=rows, outage=outage)
            reply, found = hear()
        if "refusal" in reply:
            raise ValueError(reply["refusal"])
        return found

    errors = arrays.pop("errors")
    model = models.Model(header["regions"], arrays, lines)
    parameters = inspect.signature(function).parameters
    offered = {key: header[key] for key in ("seed", "beta") if key in parameters}
    random.seed(header["seed"])
    np.random.seed(header["seed"])
    started = time.perf_counter()
    try:
        answer = function(model, errors, **(offered | header["options"]))
    finally:
        sys.stdout.flush()
    report(answer, model, len(errors), time.perf_counter() - started)


def main() -> None:
    # It came with this script, so the reader that read that may hold its start.
    setup = json.loads(sys.stdin.buffer.readline())
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    # Ctrl-C reaches scedlab too, which then ends this process.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=end_with, args=[os.getppid()], daemon=True).start()
    name, path = setup["path"], os.path.abspath(setup["path"])
    try:
        models = module_of("scedlab_model", "scedlab/model.py", setup["model"])
        sys.path.insert(0, os.path.dirname(path))
        function = getattr(module_of("scedlab_method", path, setup["source"]), setup["name"], None)
        if not callable(function):
            raise Refusal(f"there is no function `{setup['name']}`; add `def {setup['name']}(model, errors):`")
    except BaseException as error:  # noqa: BLE001
        return say("fault", message=describe(error, name, path))
    say("ready")
    shown = False
    while True:
        try:
            call(function, models)
        except BaseException as error:  # noqa: BLE001
            # One traceback helps, and one for each cell would bury the progress.
            if not (shown or isinstance(error, Refusal)):
                shown = True
                traceback.print_exc()
            say("fault", message=describe(error, name, path))


main()
