#!/bin/sh
# Runs one shard of `bench-chc run` for each job of an array, and passes its arguments on:
#
#     sbatch --array=1-20 bench-chc/slurm.sh LIA-Lin.set --out results --cpu-limit 60
#
# The same command resumes the shards. Options given to sbatch override those below.
#
#SBATCH --job-name=bench-chc
#SBATCH --cpus-per-task=1
#SBATCH --mem=5G
#SBATCH --time=12:00:00
#SBATCH --requeue
set -eu

count=${SLURM_ARRAY_TASK_COUNT:?submit this script with sbatch --array=1-N}
if [ "$SLURM_ARRAY_TASK_MIN" != 1 ] || [ "$SLURM_ARRAY_TASK_MAX" != "$count" ]; then
    echo "error: the array must be 1-N, without gaps; finished shards end at once" >&2
    exit 2
fi
# SLURM runs a copy of this script, so the path starts at the folder of the submission.
exec "${BENCH_CHC:-target/release/bench-chc}" run --shard "$SLURM_ARRAY_TASK_ID/$count" "$@"
