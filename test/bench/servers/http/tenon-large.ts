import { App, createApp } from 'tenonjs';
import { filler } from './filler.js';
import { Routes } from './tenon-routes.js';

@App({ controllers: [...filler(1000), Routes] })
class Bench {}

console.log(await (await createApp(Bench)).listen({ port: 0 }));
