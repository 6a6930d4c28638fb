import { Module } from 'tenonjs';
import { AuthorController } from './author.controller.js';

@Module({ controllers: [AuthorController] })
export class AuthorsModule {}
