"""import-linter orders the packages. This keeps circles out from among the files, where type hints count too."""

from graphlib import CycleError, TopologicalSorter

import grimp


def test_no_module_imports_itself_by_way_of_others():
    graph = grimp.build_graph("safetyweb", "apps", "safetycalc", "benchmarks", "drills", cache_dir=None)
    assert graph.direct_import_exists(importer="apps.core.access", imported="apps.core.roles")
    try:
        TopologicalSorter({name: graph.find_modules_directly_imported_by(name) for name in graph.modules}).prepare()
    except CycleError as error:
        raise AssertionError(" imports ".join(reversed(error.args[1]))) from None
