import { App, createApp } from 'tenonjs';
import { Routes } from './tenon-routes.js';

@App({ controllers: [Routes] })
class Bench {}

console.log(await (await createApp(Bench)).listen({ port: 0 }));
