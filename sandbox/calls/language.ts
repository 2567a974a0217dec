export type LanguageCalls = Record<never, never>;
