export const inputSettings = {};
