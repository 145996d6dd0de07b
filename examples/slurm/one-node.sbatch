#!/bin/bash
# One rank on one node. Its threads share one copy of the cuts.
#   sbatch one-node.sbatch CASE
#SBATCH --job-name=cobre
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=16
#SBATCH --time=02:00:00

exec cobre run "$@"
