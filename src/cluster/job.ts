/** What srun and mpirun tell each copy of a program, through its environment. */

export interface JobCopy {
  /** The same in every copy, and different in the next job. */
  job: string;
  rank: number;
  size: number;
  isOnOneHost: boolean;
}

/** SLURM numbers a batch script and an interactive shell as steps from here up. */
const FIRST_SPECIAL_STEP = 0xfffffff0;

/** Null for a program that was started once. mpirun comes first, since inside SLURM it starts its daemons with srun. */
export function jobCopy(environment: NodeJS.ProcessEnv): JobCopy | null {
  const { OMPI_COMM_WORLD_SIZE, PMI_SIZE } = environment;
  const copy = OMPI_COMM_WORLD_SIZE
    ? openMpiCopy(environment)
    : PMI_SIZE
      ? pmiCopy(environment)
      : srunCopy(environment);
  return copy && copy.size > 1 && Number.isInteger(copy.rank) && copy.rank < copy.size ? copy : null;
}

export function isInSlurmStep({ SLURM_STEP_ID }: NodeJS.ProcessEnv): boolean {
  return Number(SLURM_STEP_ID) < FIRST_SPECIAL_STEP;
}

export function slurmCpusPerTask({ SLURM_CPUS_PER_TASK }: NodeJS.ProcessEnv): number | undefined {
  return countIn(SLURM_CPUS_PER_TASK);
}

/** A whole number from 1 up, if the variable holds one. */
export function countIn(variable: string | undefined): number | undefined {
  return /^[1-9]\d{0,8}$/.test(variable ?? '') ? Number(variable) : undefined;
}

function openMpiCopy(environment: NodeJS.ProcessEnv): JobCopy {
  const size = Number(environment.OMPI_COMM_WORLD_SIZE);
  return {
    job: `mpirun ${environment.PMIX_NAMESPACE ?? environment.OMPI_MCA_ess_base_jobid}`,
    rank: Number(environment.OMPI_COMM_WORLD_RANK),
    size,
    isOnOneHost: Number(environment.OMPI_COMM_WORLD_LOCAL_SIZE) === size,
  };
}

/** The mpirun of MPICH and of Intel MPI, and srun with `--mpi=pmi2`. */
function pmiCopy(environment: NodeJS.ProcessEnv): JobCopy | null {
  if (environment.MPI_LOCALNRANKS === undefined && isInSlurmStep(environment)) return srunCopy(environment);
  const size = Number(environment.PMI_SIZE);
  return {
    job: `pmi ${environment.SLURM_JOB_ID ?? ''} ${size}`,
    rank: Number(environment.PMI_RANK),
    size,
    isOnOneHost: Number(environment.MPI_LOCALNRANKS) === size,
  };
}

/** A batch script has SLURM_NTASKS and SLURM_PROCID too, but runs once. */
function srunCopy(environment: NodeJS.ProcessEnv): JobCopy | null {
  if (!isInSlurmStep(environment)) return null;
  return {
    job: `srun ${environment.SLURM_JOB_ID}.${environment.SLURM_STEP_ID} ${environment.SLURM_RESTART_COUNT ?? 0}`,
    rank: Number(environment.SLURM_PROCID),
    size: Number(environment.SLURM_STEP_NUM_TASKS ?? environment.SLURM_NTASKS),
    isOnOneHost: environment.SLURM_STEP_NUM_NODES === '1',
  };
}
