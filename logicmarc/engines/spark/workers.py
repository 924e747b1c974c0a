"""Care of the Python processes in which executors run tasks."""

import sys
from zipimport import zipimporter


def ready_for_next_task() -> None:
    """Before each task PySpark has every cached zip importer read its archive again, which takes longer than a
    small task does. Python makes an importer anew when it needs one.
    """
    for path, importer in list(sys.path_importer_cache.items()):
        if isinstance(importer, zipimporter):
            del sys.path_importer_cache[path]
