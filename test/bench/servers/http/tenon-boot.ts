import { App, createApp } from 'tenonjs';
import { filler } from './filler.js';

@App({ controllers: filler(Number(process.env.SIZE)) })
class Bench {}

const start = performance.now();
await createApp(Bench);
console.log(performance.now() - start);
