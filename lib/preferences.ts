// What a reader chooses is kept in cookies, so that the server's first paint already has it.

export const LANGUAGE_COOKIE = 'adpulse_language';
export const THEME_COOKIE = 'adpulse_theme';

export const THEMES = ['system', 'light', 'dark'] as const;
export type Theme = (typeof THEMES)[number];
