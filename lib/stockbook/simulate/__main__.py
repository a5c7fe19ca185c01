"""Write the sample's simulated files again. Run it from the checkout."""

from pathlib import Path

from stockbook.simulate import cohort, depletion, environment, fishery, indices, logbooks, tuned

for simulation in (fishery, indices, logbooks, cohort, tuned, depletion, environment):
    for name, table in simulation.sample_files().items():
        table.to_csv(Path("data", "simulated", name), index=False, lineterminator="\n")
