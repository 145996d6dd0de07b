import { defineConfig } from 'vitest/config';

/** The tests that need root, to make network namespaces and to run sshd and SLURM in them. */
export default defineConfig({
  test: {
    include: ['test/root/**/*.test.ts'],
    // Limits that only catch a hang.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
