export type SystemCalls = Record<never, never>;
