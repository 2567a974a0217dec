export type StoreCalls = Record<never, never>;
