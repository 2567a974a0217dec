export type WebCalls = Record<never, never>;
