import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/root/**'],
    // Limits that only catch a hang: whole studies run inside tests, on machines of any speed.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
