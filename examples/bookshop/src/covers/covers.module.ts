import { Module } from 'tenonjs';
import { CoverController } from './cover.controller.js';

@Module({ controllers: [CoverController] })
export class CoversModule {}
