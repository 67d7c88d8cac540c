"""Run a command, and write its status, processor time and peak memory to a file.

A child starts with its parent's peak memory, so the parent has to be this small.
"""

import resource
import subprocess
import sys

limit, report, *command = sys.argv[1:]
resource.setrlimit(resource.RLIMIT_CPU, (int(limit), int(limit)))
status = subprocess.call(command)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
with open(report, "w") as file:
    print(status, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, file=file)
