"""Makes an editable install that leads into one checkout lead into another. See core/checks/python-paths.ts."""


def _redirect():
    import json
    import os
    import sys
    from importlib import import_module
    from importlib.machinery import PathFinder

    move = json.loads(os.environ.get("OH_MY_CLAUDE_PYTHON", "null")) or {"from": [], "to": ""}
    sources, target = move["from"], move["to"]

    def within(folder, path):
        return os.path.normcase(path + os.sep).startswith(os.path.normcase(folder + os.sep))

    def is_ignored(source, path):
        import subprocess

        try:
            return subprocess.call(["git", "check-ignore", "-q", path], cwd=source, stderr=subprocess.DEVNULL) == 0
        except OSError:
            return False

    def moved(path):
        real = os.path.realpath(path)
        source = next((each for each in sources if within(each, real)), None)
        if not source or within(target, real) or "site-packages" in real.split(os.sep):
            return path
        twin = target + real[len(source) :]
        # A vendored or generated folder exists only once. A tree of links into the checkout is no such folder.
        return path if not os.path.exists(twin) and "__editable__" not in real and is_ignored(source, real) else twin

    def move_values(table):
        for name, value in table.items():
            table[name] = [moved(each) for each in value] if isinstance(value, list) else moved(value)

    class BuiltModules:
        """Finds what the install built in place and git ignores: extension modules, `_version.py`."""

        @staticmethod
        def find_spec(name, path=None, module=None):
            for folder in (each for each in path or [] if within(target, each)):
                for source in sources:
                    spec = PathFinder.find_spec(name, [source + folder[len(target) :]])
                    if spec and spec.has_location and is_ignored(source, spec.origin):
                        return spec
            return None

    here = os.path.dirname(__file__)
    # Paths come from .pth files, those of egg-links among them. Finders come from setuptools, and from `editables`.
    sys.path[:] = [moved(each) if os.path.isabs(each) else each for each in sys.path if each != here]
    for name, module in list(sys.modules.items()):
        if name.startswith("__editable__"):
            move_values(getattr(module, "MAPPING", {}))
            move_values(getattr(module, "NAMESPACES", {}))
    for finder in sys.meta_path:
        move_values(getattr(finder, "_redirections", {}))
    sys.meta_path.append(BuiltModules)

    # This file hides any sitecustomize that the interpreter has of its own.
    ours = sys.modules.pop("sitecustomize")
    try:
        import_module("sitecustomize")
    except ImportError:
        sys.modules["sitecustomize"] = ours


_redirect()
