"""Write a simulated scan: python benchmarks/simulated_scan.py POINTS FILE.ply"""

import sys
from pathlib import Path

from mien.jobs.demo import cloud_ply
from mien.jobs.simulate import invent_person, scan_person

if __name__ == "__main__":
    simulation = scan_person(invent_person(0), points=int(sys.argv[1]))
    Path(sys.argv[2]).write_bytes(cloud_ply(simulation.scan))
