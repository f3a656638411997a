// Preloaded into a server under test: moves its clock by the milliseconds written in CLOCK_FILE. The clock keeps running.
const { readFileSync, watchFile } = process.getBuiltinModule('node:fs');

const readShift = () => Number(readFileSync(process.env.CLOCK_FILE, 'utf8'));
let shift = readShift();
watchFile(process.env.CLOCK_FILE, { interval: 50, persistent: false }, () => (shift = readShift()));

const realNow = Date.now;
Date.now = () => realNow() + shift;
globalThis.Date = new Proxy(Date, {
  construct: (target, given, subclass) => Reflect.construct(target, given.length > 0 ? given : [Date.now()], subclass),
});
