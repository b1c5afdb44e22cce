// A run that may be killed, so it has a process of its own. If the run survives, this script prints its outcome.
import { atTime, dieAtFlush } from './machine.js';

const { library, name, args, now, flush } = JSON.parse(process.argv[2]);
const functions = await import(library);
if (flush !== undefined) dieAtFlush(flush);
const outcome = await atTime(now, () => functions[name](...args));
console.log(JSON.stringify(outcome));
