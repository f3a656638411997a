export const shopSettings = {};
