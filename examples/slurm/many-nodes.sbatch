#!/bin/bash
# A rank for each task, and a thread for each of its CPUs: here 8 ranks of 8 threads.
#   sbatch many-nodes.sbatch CASE
#SBATCH --job-name=cobre
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=2
#SBATCH --cpus-per-task=8
#SBATCH --time=08:00:00
# Keep the job when a node fails: the other ranks take over its tasks.
#SBATCH --no-kill

exec cobre-launch "$@"
