export type CgiCalls = Record<never, never>;
