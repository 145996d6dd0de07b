/** SIGUSR1 is what batch systems send ahead of a time limit, and SIGHUP what a closed terminal sends. */
export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGUSR1', 'SIGHUP'] as const;
